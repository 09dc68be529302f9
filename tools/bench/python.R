# Peers that are Python packages.

# A Python that has the `requirements`. `MFABICLUST_<PEER>_PYTHON` may name one, and otherwise they
# are installed under output/.
python_with <- function(requirements, peer) {
  given <- Sys.getenv(paste0("MFABICLUST_", toupper(peer), "_PYTHON"))
  if (nzchar(given)) {
    return(given)
  }
  python <- file.path("output", peer, "bin", "python")
  if (!file.exists(python)) run_or_stop("python3", c("-m", "venv", file.path("output", peer)))
  run_or_stop(python, c("-m", "pip", "install", "--quiet", requirements))
  python
}

run_or_stop <- function(command, arguments) {
  log <- withr::local_tempfile()
  if (system2(command, shQuote(arguments), stdout = log, stderr = log) != 0) {
    stop(command, " failed:\n", paste(utils::tail(readLines(log), 20), collapse = "\n"))
  }
}
