# Peers that are Python packages.

# A Python that has the `requirements`. `MFABICLUST_<PEER>_PYTHON` may name one, and otherwise they
# are installed under output/.
python_with <- function(requirements, peer) {
  given <- Sys.getenv(paste0("MFABICLUST_", toupper(peer), "_PYTHON"))
  if (nzchar(given)) {
    return(given)
  }
  python <- file.path("output", peer, "bin", "python")
  if (!file.exists(python)) run_python("python3", c("-m", "venv", file.path("output", peer)))
  run_python(python, c("-m", "pip", "install", "--quiet", requirements))
  python
}

# The lines that `python` prints. With R's library path it may load another Python's libraries.
run_python <- function(python, arguments) {
  withr::local_envvar(LD_LIBRARY_PATH = NA)
  printed <- withr::local_tempfile()
  log <- withr::local_tempfile()
  if (system2(python, shQuote(arguments), stdout = printed, stderr = log) != 0) {
    stop(python, " failed:\n", paste(utils::tail(readLines(log), 20), collapse = "\n"))
  }
  readLines(printed)
}
