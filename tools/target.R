# Which of Rust's targets makes a library that this R can link, and whether the tools for it exist.

# `host` is the target that Rust builds for by default. On Windows that is usually Microsoft's,
# while R links with Rtools: GCC on Intel and LLVM on ARM. Elsewhere R or Rust may be emulated, as
# an Intel build is under a Mac's Rosetta.
rust_target <- function(host, platform = R.version$platform,
                        compiler = Sys.getenv("R_COMPILED_BY")) {
  architecture <- sub("^arm64$", "aarch64", sub("-.*", "", platform))
  if (grepl("mingw|windows", platform)) {
    llvm <- architecture == "aarch64" || grepl("clang", compiler)
    paste0(architecture, "-pc-windows-", if (llvm) "gnullvm" else "gnu")
  } else if (grepl("darwin", platform)) {
    paste0(architecture, "-apple-darwin")
  } else if (architecture %in% c("x86_64", "aarch64")) {
    sub("^(x86_64|aarch64)", architecture, host)
  } else {
    host
  }
}

# R puts Rtools on the PATH if it is installed. `find` is as `Sys.which()`.
check_rtools <- function(target, find = Sys.which) {
  if (!grepl("windows", target)) {
    return(invisible())
  }
  needed <- c("make", if (endsWith(target, "gnullvm")) "clang" else "gcc")
  absent <- needed[!nzchar(find(needed))]
  if (length(absent) > 0) {
    stop(
      "mfabiclust needs Rtools to build, but R finds no ", paste(absent, collapse = " or "), ".\n",
      "Install the Rtools for R ", getRversion()[, 1:2], ", and restart R. This helps to do so:\n",
      "  install.packages(\"pkgbuild\"); pkgbuild::check_build_tools()",
      call. = FALSE
    )
  }
}

# `folder` is where Rust keeps the standard library of `target`.
check_rust_library <- function(target, folder) {
  if (length(list.files(folder, "^libstd")) == 0) {
    stop(
      "R needs an engine built for ", target, ", which this Rust lacks.\n",
      "Run this in a terminal, and then try again:\n",
      "  rustup target add ", target,
      call. = FALSE
    )
  }
}

# Build scripts run on the host, so they are linked by its linker and not by Rtools.
build_failure <- function(host) {
  paste0(
    "cargo could not build the engine; its messages are above.",
    if (host == "x86_64-pc-windows-msvc") {
      paste(
        "\nIf they speak of link.exe, install Visual Studio's C++ build tools, or run",
        "`rustup default stable-x86_64-pc-windows-gnu`."
      )
    } else if (endsWith(host, "msvc")) {
      "\nIf they speak of link.exe, install Visual Studio's C++ build tools."
    }
  )
}
