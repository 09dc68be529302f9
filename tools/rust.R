# Finds a Rust toolchain that can build the engine, or stops and says how to get one.

oldest_rust <- "1.85"

find_rust <- function() {
  # RStudio's PATH often lacks the folder that rustup installs into.
  homes <- c(Sys.getenv("CARGO_HOME"), file.path(Sys.getenv(c("HOME", "USERPROFILE")), ".cargo"))
  program <- if (.Platform$OS.type == "windows") "cargo.exe" else "cargo"
  places <- c(Sys.which("cargo"), file.path(homes[nzchar(homes)], "bin", program))
  places <- unique(places[file.exists(places)])
  if (length(places) == 0) {
    stop_for_rust("cargo is neither on the PATH nor in ~/.cargo/bin.")
  }
  versions <- lapply(places, rust_version)
  usable <- which(vapply(versions, function(version) isTRUE(version >= oldest_rust), NA))
  if (length(usable) == 0) {
    found <- vapply(versions, function(version) format(version), "")
    stop_for_rust(paste0(places, ifelse(is.na(found), " does not run.", paste(" has Rust", found))))
  }
  cargo <- places[[usable[1]]]
  host <- sub("^host: ", "", grep("^host: ", ask_rustc(cargo, "-vV"), value = TRUE))
  list(cargo = cargo, version = versions[[usable[1]]], host = host)
}

rust_version <- function(cargo) {
  output <- ask_rustc(cargo, "--version")
  numeric_version(sub("^rustc ([0-9.]+).*", "\\1", output[1]), strict = FALSE)
}

# The output of the compiler that goes with `cargo`, or "" if it does not run.
ask_rustc <- function(cargo, arguments) {
  beside <- file.path(dirname(cargo), sub("cargo", "rustc", basename(cargo)))
  tryCatch(
    system2(if (file.exists(beside)) beside else "rustc", arguments, stdout = TRUE),
    condition = function(condition) ""
  )
}

stop_for_rust <- function(problem) {
  stop(
    "mfabiclust needs Rust ", oldest_rust, " or later to build.\n",
    paste0("  ", problem, "\n"),
    "Install Rust from https://rustup.rs, or run `rustup update`, and then try again.",
    call. = FALSE
  )
}
