# How R waits for the engine, here or on other processes, and the engine's calls for sparse blocks.
# Only the `base-engine` files call into Rust.

engine_value <- function(reply, call = rlang::caller_env()) {
  if (!is.null(reply$error)) {
    abort(c("The engine failed.", x = "{reply$error}"), "engine", call)
  }
  reply$value
}

# The engine works on threads of its own. R's thread shows the progress and notices an interrupt,
# after which the job is cancelled and its threads are joined.
await <- function(started, label = NULL, verbose = FALSE, call = NULL) {
  job <- engine_value(started, call)
  on.exit(.Call(wrap__stop_job, job))
  if (verbose) cli::cli_progress_bar(label, total = 1000)
  repeat {
    state <- engine_value(.Call(wrap__poll_job, job), call)
    if (is.null(state$progress)) {
      return(state$result)
    }
    if (verbose) {
      stage <- if (nzchar(state$stage)) paste(state$stage, "|")
      cli::cli_progress_update(set = min(999, floor(1000 * state$progress)), status = stage)
    }
    Sys.sleep(0)
  }
}

# R collects garbage only once its heap has grown by a share of its size. With very many samples
# that share is gigabytes, so the steps that leave most behind collect it themselves.
collect_garbage <- function(samples) {
  if (samples > 2e5) {
    gc()
    engine_value(.Call(wrap__release_free_memory))
  }
}

# Both take a matrix with samples in columns.
engine_pack_sparse <- function(x, samples, threads) {
  data <- list(i = x@i, p = x@p, x = x@x, samples = as.integer(samples), threads = threads)
  await(.Call(wrap__start_packing_sparse, data))
}

engine_pack_dense <- function(x, threads) {
  await(.Call(wrap__start_packing_dense, list(x = x, threads = threads)))
}

engine_sparse_totals <- function(block, weights) {
  engine_value(.Call(wrap__sparse_totals, list(block = block, weights = weights)))
}

engine_sparse_selection <- function(block, rows, columns = seq_len(block$width)) {
  positions <- match(seq_len(block$width), columns, nomatch = 0L) - 1L
  data <- list(block = block, rows = rows, positions = positions)
  engine_value(.Call(wrap__sparse_selection, data))
}

engine_dense_rows <- function(values, rows) {
  engine_value(.Call(wrap__dense_rows, unclass(values), as.integer(rows)))
}

engine_sparse_product <- function(values, right, transposed, threads) {
  data <- list(table = unclass(values), right = right, transposed = transposed, threads = threads)
  await(.Call(wrap__start_sparse_product, data))
}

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
  # `DoparParam()` has no workers until a foreach back end is registered.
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
# makes of each share. An item's result does not depend on which others are in its share.
spread_work <- function(items, work, view, engine, backend, call) {
  if (is.null(backend) || length(items) < 2) {
    return(list(work(items, view, engine, call)))
  }
  shares <- unname(split(items, seq_along(items) %% BiocParallel::bpnworkers(backend)))
  engine$verbose <- FALSE
  on_workers(shares, work, view, engine, function(result, share) length(result) > 0, backend, call)
}
