# Deals `items` out to the workers of a back end, or keeps them here, and returns what
# `work(items, view, engine)` makes of each share. No item's result depends on its company.
spread_work <- function(items, work, view, engine, backend, call) {
  if (is.null(backend) || length(items) < 2) {
    return(list(work(items, view, engine, call)))
  }
  shares <- unname(split(items, seq_along(items) %% BiocParallel::bpnworkers(backend)))
  engine$verbose <- FALSE
  lost <- function(cause = NULL) {
    abort(
      c(
        "A worker of {.arg BPPARAM} was lost or failed, so the clustering is incomplete.",
        i = "Each worker needs {.pkg mfabiclust} installed, and memory for two copies of the data."
      ),
      "worker", call, parent = cause
    )
  }
  results <- tryCatch(
    BiocParallel::bplapply(shares, work, view, engine, BPPARAM = backend),
    error = lost
  )
  if (length(results) != length(shares) || any(lengths(results) == 0)) lost()
  results
}
