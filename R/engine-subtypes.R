# The call into Rust for subtypes.

# For each subtype of the `columns` of `x`, best first: the `votes` and `threshold` of its rule, its
# `genes`, whether it is `distinct`, and its `stability`. Genes are positions in `columns`.
engine_subtypes <- function(x, columns, partitions, seed, settings, call) {
  data <- list(
    x = x, columns = columns, partitions = partitions, seed = seed, threads = settings$threads
  )
  await(.Call(wrap__start_subtypes, data), "Finding subtypes", settings$verbose, call)
}
