# The calls into Rust for principal components.

# How the samples of centred `values` are compared: on which `columns`, with what `weights` and by
# which `metric`. The engine takes a plain matrix's `rows` in the order given.
engine_view <- function(values, columns = seq_len(ncol(values)), weights = rep(1, length(columns)),
                        metric = "distance", rows = seq_len(nrow(values))) {
  table <- engine_table(values, columns)
  if (is_sparse_values(values)) table$scales <- table$scales * weights
  list(table = table, rows = rows, weights = weights, metric = metric)
}

# Up to 30 components: their `projection` and `scores`, the `total_variance`, and the `lengths`
# that the rows were divided by.
engine_components <- function(view, threads = 1L, verbose = FALSE, call = NULL) {
  started <- .Call(wrap__start_components, c(view, threads = threads))
  await(started, "Finding components", verbose, call)
}

engine_project <- function(view, projection, threads = 1L) {
  await(.Call(wrap__start_projecting, c(view, projection, threads = threads)))
}
