# The call into Rust for batches.

# The cluster of each row of `scores`, which still hold the effects of the numbered `batches`. The
# clusters are learnt on the rows in `sample`, in that order.
engine_shared_clusters <- function(scores, batches, sample, settings, call) {
  data <- list(scores = scores, batches = batches, sample = sample, threads = settings$threads)
  await(.Call(wrap__start_shared_clusters, data), "Matching the batches", settings$verbose, call)
}

# A column for each combination of the components that is left. The `cells` have `scores` and
# numbered `batches`, and the batches' `effects` are on the genes that have the `loadings`.
engine_axes_without_splits <- function(cells, seed, settings, call) {
  data <- c(cells, seed = seed, threads = settings$threads)
  await(.Call(wrap__start_dropping_splits, data), "Matching the batches", settings$verbose, call)
}
