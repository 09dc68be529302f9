# The call into Rust for batches.

# The cluster of each row of `scores`, which still hold the effects of the numbered `batches`. The
# clusters are learnt on the rows in `sample`, in that order.
engine_shared_clusters <- function(scores, batches, sample, settings, call) {
  data <- list(scores = scores, batches = batches, sample = sample, threads = settings$threads)
  await(.Call(wrap__start_shared_clusters, data), "Matching the batches", settings$verbose, call)
}
