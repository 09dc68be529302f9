# UnPaSt, the peer for subtypes, which is a Python package.

# A function that gives the `samples` of each bicluster of prepared values, the best by its
# signal-to-noise ratio first, and the `seconds` that UnPaSt took, without starting Python.
unpast_runner <- function(python = python_with("unpast==0.1.11", "unpast")) {
  force(python)
  function(x) {
    folder <- withr::local_tempdir()
    dimnames(x) <- list(paste0("s", seq_len(nrow(x))), paste0("g", seq_len(ncol(x))))
    utils::write.table(t(x), file.path(folder, "values.tsv"), sep = "\t", col.names = NA)
    run_python(python, c(file.path("tools", "bench", "unpast_peer.py"), folder))
    lines <- readLines(file.path(folder, "found.txt"))
    members <- strsplit(lines[-1], " ", fixed = TRUE)
    list(
      samples = vapply(members, is.element, logical(nrow(x)), el = rownames(x)),
      seconds = as.numeric(lines[1])
    )
  }
}
