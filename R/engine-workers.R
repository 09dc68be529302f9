# Work on the processes of a BiocParallel back end.

# The back end, or NULL if the work is to be done in this process.
check_backend <- function(backend, call) {
  if (is.null(backend)) {
    return(NULL)
  }
  check_bioconductor("BiocParallel", call)
  if (!methods::is(backend, "BiocParallelParam")) {
    abort(
      "{.arg BPPARAM} must be a back end such as {.fn BiocParallel::SnowParam},
       not {describe_value(backend)}.",
      "argument", call
    )
  }
  # As `DoparParam()` has until a foreach back end is registered.
  if (BiocParallel::bpnworkers(backend) < 1) {
    inform(
      c(
        "{.arg BPPARAM} has no workers, so the work is done in this process.",
        i = if (methods::is(backend, "DoparParam")) {
          "Register some first, for example with {.fn doParallel::registerDoParallel}."
        }
      ),
      "worker"
    )
    return(NULL)
  }
  backend
}

# `work(item, data, engine)` for each of the `items`. A worker that dies can leave a gap without an
# error, so each result must pass `is_whole(result, item)`.
on_workers <- function(items, work, data, engine, is_whole, backend, call) {
  lost <- function(cause = NULL) {
    abort(
      c(
        "A worker of {.arg BPPARAM} was lost or failed, so the result is incomplete.",
        i = "Each worker needs {.pkg mfabiclust} installed, and memory for two copies of the data."
      ),
      "worker", call, parent = cause
    )
  }
  results <- tryCatch(
    BiocParallel::bplapply(items, work, data, engine, BPPARAM = backend),
    error = lost
  )
  if (length(results) != length(items) || !all(mapply(is_whole, results, items))) lost()
  results
}

# Deals `items` out to the workers, or keeps them here, and returns what `work(items, view, engine)`
# makes of each share. No item's result depends on its company.
spread_work <- function(items, work, view, engine, backend, call) {
  if (is.null(backend) || length(items) < 2) {
    return(list(work(items, view, engine, call)))
  }
  shares <- unname(split(items, seq_along(items) %% BiocParallel::bpnworkers(backend)))
  engine$verbose <- FALSE
  on_workers(shares, work, view, engine, function(result, share) length(result) > 0, backend, call)
}
