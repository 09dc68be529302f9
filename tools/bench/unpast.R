# UnPaSt, the peer for subtypes, which is a Python package.

# `MFABICLUST_UNPAST_PYTHON` may name a Python that has it. Otherwise it is installed under output/.
unpast_python <- function(home = file.path("output", "unpast")) {
  given <- Sys.getenv("MFABICLUST_UNPAST_PYTHON")
  if (nzchar(given)) {
    return(given)
  }
  python <- file.path(home, "bin", "python")
  if (!file.exists(file.path(home, "bin", "unpast"))) {
    run_or_stop("python3", c("-m", "venv", home))
    run_or_stop(python, c("-m", "pip", "install", "--quiet", "unpast==0.1.11"))
  }
  python
}

run_or_stop <- function(command, arguments) {
  log <- withr::local_tempfile()
  if (system2(command, shQuote(arguments), stdout = log, stderr = log) != 0) {
    stop(command, " failed:\n", paste(utils::tail(readLines(log), 20), collapse = "\n"))
  }
}

# A function that gives the `samples` of each bicluster of prepared values, the best by its
# signal-to-noise ratio first, and the `seconds` that UnPaSt took, without starting Python.
unpast_runner <- function(python = unpast_python()) {
  force(python)
  function(x) {
    folder <- withr::local_tempdir()
    dimnames(x) <- list(paste0("s", seq_len(nrow(x))), paste0("g", seq_len(ncol(x))))
    utils::write.table(t(x), file.path(folder, "values.tsv"), sep = "\t", col.names = NA)
    run_or_stop(python, c(file.path("tools", "bench", "unpast_peer.py"), folder))
    lines <- readLines(file.path(folder, "found.txt"))
    members <- strsplit(lines[-1], " ", fixed = TRUE)
    list(
      samples = vapply(members, is.element, logical(nrow(x)), el = rownames(x)),
      seconds = as.numeric(lines[1])
    )
  }
}
