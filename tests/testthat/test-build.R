# The build's scripts are not installed. R CMD check keeps the sources beside the tests.
script <- file.path(test_path("..", "..", c(".", "00_pkg_src/mfabiclust")), "tools", "target.R")
skip_if_not(any(file.exists(script)), "The package's sources are not at hand.")
source(script[file.exists(script)][1], local = TRUE)

test_that("on Windows the target suits Rtools, whatever Rust's default is", {
  target <- function(...) rust_target("x86_64-pc-windows-msvc", ...)
  expect_identical(target("x86_64-w64-mingw32", "gcc 14.2.0"), "x86_64-pc-windows-gnu")
  expect_identical(target("x86_64-w64-mingw32", "clang 19.1.7"), "x86_64-pc-windows-gnullvm")
  expect_identical(target("aarch64-w64-mingw32", ""), "aarch64-pc-windows-gnullvm")
})

test_that("elsewhere the target is Rust's own, with R's architecture", {
  intel <- "x86_64-apple-darwin"
  silicon <- "aarch64-apple-darwin"
  expect_identical(rust_target(silicon, "x86_64-apple-darwin17.0"), intel)
  expect_identical(rust_target(intel, "aarch64-apple-darwin20"), silicon)
  expect_identical(rust_target(intel, "arm64-apple-darwin20.0.0"), silicon)
  musl <- "x86_64-unknown-linux-musl"
  expect_identical(rust_target(musl, "x86_64-pc-linux-musl", "clang 19.1.7"), musl)
  expect_identical(rust_target(musl, "aarch64-unknown-linux-musl"), "aarch64-unknown-linux-musl")
})

test_that("a tool that is missing is named, with the command to run", {
  only <- function(...) function(programs) ifelse(programs %in% c(...), programs, "")
  expect_silent(check_rtools("x86_64-pc-windows-gnu", only("make", "gcc")))
  expect_silent(check_rtools("aarch64-apple-darwin", only()))
  expect_error(check_rtools("x86_64-pc-windows-gnu", only()), "no make or gcc.*check_build_tools")
  expect_error(check_rtools("aarch64-pc-windows-gnullvm", only("make", "gcc")), "no clang")

  folder <- withr::local_tempdir()
  target <- "x86_64-pc-windows-gnu"
  expect_error(check_rust_library(target, folder), paste("rustup target add", target))
  file.create(file.path(folder, "libstd-0.rlib"))
  expect_silent(check_rust_library(target, folder))
  expect_match(build_failure("x86_64-pc-windows-msvc"), "rustup default")
})
