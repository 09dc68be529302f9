# Run by make, in `src`: builds the Rust engine as libengine.a.
#
# Everything else goes to R's temporary folder, which is removed on exit. To keep compiled crates
# between builds, set MFABICLUST_TARGET_DIR.

source(file.path("..", "tools", "rust.R"))
rust <- find_rust()
Sys.setenv(PATH = paste(dirname(rust$cargo), Sys.getenv("PATH"), sep = .Platform$path.sep))

scratch <- normalizePath(tempdir(), winslash = "/")
target <- Sys.getenv("MFABICLUST_TARGET_DIR", file.path(scratch, "target"))
arguments <- c(
  "build", "--release", "--locked", "--lib", "--jobs", "2",
  "--manifest-path", "rust/Cargo.toml", "--target-dir", shQuote(target),
  if (rust$version >= "1.89") c("--features", "avx512")
)

# A release tarball brings its crates, and needs neither the network nor the user's cargo home.
vendored <- file.path("rust", "vendor.tar.xz")
if (file.exists(vendored)) {
  utils::untar(vendored, exdir = scratch)
  home <- file.path(scratch, "cargo")
  dir.create(home)
  writeLines(
    c(
      "[source.crates-io]", "replace-with = 'vendored'",
      "[source.vendored]", paste("directory =", deparse(file.path(scratch, "vendor")))
    ),
    file.path(home, "config.toml")
  )
  Sys.setenv(CARGO_HOME = home)
  arguments <- c(arguments, "--offline")
}

# R on Windows links with Rtools' GNU toolchain, which lacks a libgcc_eh that rustc asks for.
if (.Platform$OS.type == "windows") {
  triple <- "x86_64-pc-windows-gnu"
  file.create(file.path(scratch, "libgcc_eh.a"))
  Sys.setenv(
    LIBRARY_PATH = paste(Sys.getenv("LIBRARY_PATH"), scratch, sep = ";"),
    CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER = "x86_64-w64-mingw32.static.posix-gcc.exe"
  )
  arguments <- c(arguments, "--target", triple)
  target <- file.path(target, triple)
}

if (system2(rust$cargo, arguments) != 0) {
  stop("cargo could not build the engine; its messages are above.", call. = FALSE)
}
built <- file.path(target, "release", "libmfabiclust.a")
stopifnot(file.copy(built, "libengine.a", overwrite = TRUE))
