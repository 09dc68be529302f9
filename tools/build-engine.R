# Run by make, in `src`: builds the Rust engine as libengine.a.
#
# Everything else goes to R's temporary folder, which is removed on exit. To keep compiled crates
# between builds, set MFABICLUST_TARGET_DIR.

source(file.path("..", "tools", "rust.R"))
source(file.path("..", "tools", "target.R"))
rust <- find_rust()
target <- rust_target(rust$host)
Sys.setenv(PATH = paste(dirname(rust$cargo), Sys.getenv("PATH"), sep = .Platform$path.sep))

scratch <- normalizePath(tempdir(), winslash = "/")
kept <- Sys.getenv("MFABICLUST_TARGET_DIR")
folder <- if (nzchar(kept)) kept else file.path(scratch, "target")
arguments <- c(
  "build", "--release", "--locked", "--lib", "--jobs", "2",
  "--manifest-path", "rust/Cargo.toml", "--target-dir", shQuote(folder),
  if (rust$version >= "1.89") c("--features", "avx512")
)

# R decides the target, whatever the user's own projects build for. Naming it moves the output, so
# a kept folder leaves the host unnamed, and shares its crates with plain cargo commands.
Sys.unsetenv("CARGO_BUILD_TARGET")
if (target != rust$host || !nzchar(kept)) {
  arguments <- c(arguments, "--target", target)
  folder <- file.path(folder, target)
}

# A release tarball brings its crates, and needs neither the network nor the user's cargo home.
# Cargo also reads the configuration of every folder above this one, where a mirror may be named:
# only the command line outranks that.
vendored <- file.path("rust", "vendor.tar.xz")
if (file.exists(vendored)) {
  utils::untar(vendored, exdir = scratch)
  sources <- file.path(scratch, "sources.toml")
  writeLines(
    c(
      "[source.crates-io]", "replace-with = 'mfabiclust-vendored'",
      "[source.mfabiclust-vendored]", paste("directory =", deparse(file.path(scratch, "vendor")))
    ),
    sources
  )
  Sys.setenv(CARGO_HOME = file.path(scratch, "cargo"))
  arguments <- c(arguments, "--offline", "--config", shQuote(sources))
}

# A static library needs no linker, but build scripts do. A GNU host asks its linker for a
# libgcc_eh, which Rtools' GCC has as part of libgcc.
if (endsWith(rust$host, "windows-gnu")) {
  file.create(file.path(scratch, "libgcc_eh.a"))
  Sys.setenv(LIBRARY_PATH = paste(Sys.getenv("LIBRARY_PATH"), scratch, sep = ";"))
}

if (system2(rust$cargo, arguments) != 0) {
  stop(build_failure(rust$host), call. = FALSE)
}
built <- file.path(folder, "release", "libmfabiclust.a")
stopifnot(file.copy(built, "libengine.a", overwrite = TRUE))
