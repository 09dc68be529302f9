# The call into Rust for subtypes.

# For each subtype of some `rows` and `columns`, best first: the `votes` and `threshold` of its
# rule, its `genes`, whether it is `distinct`, and its `stability`. Genes are places in `columns`.
# `clusterings` has two lists of those rows' labels, the `assured` and the `others`.
engine_subtypes <- function(values, rows, columns, clusterings, seed, settings, call) {
  data <- c(clusterings, list(
    table = engine_table(values, columns), rows = rows, seed = seed, threads = settings$threads
  ))
  await(.Call(wrap__start_subtypes, data), "Finding subtypes", settings$verbose, call)
}
