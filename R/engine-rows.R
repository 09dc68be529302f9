# The calls into Rust for the row stage.

# `rows` is the order in which the engine takes the rows of `x`.
engine_view <- function(x, recipe, rows = seq_len(nrow(x))) {
  columns <- recipe$compared
  list(x = x, columns = columns, rows = rows, weights = recipe$weights, shape = recipe$view)
}

engine_screening <- function(view, settings, call) {
  started <- .Call(wrap__start_screening, view, c(list(G = integer()), settings))
  await(started, "Looking for clusters", verbose = FALSE, call)
}

engine_resolutions <- function(G, view, settings, call = NULL) {
  started <- .Call(wrap__start_resolutions, view, c(list(G = G), settings))
  await(started, "Clustering the samples", settings$verbose, call)
}

# For each row and each of the view's `partitions`, in how many of the `resamples` it stays.
engine_stability <- function(resamples, view, settings, call = NULL) {
  G <- vapply(view$partitions, max, 0L)
  plan <- c(list(G = G), settings)
  started <- .Call(wrap__start_stability, view, plan, view$partitions, resamples)
  matrix(await(started, "Resampling", settings$verbose, call), ncol = length(G))
}

engine_row_posterior <- function(view, projection, rule) {
  engine_value(.Call(wrap__row_posterior, view, projection, rule))
}

engine_atypical <- function(fit, x, labels) {
  labelled <- function(x, labels) c(engine_rows(fit, x), list(labels = labels))
  fitted <- labelled(fit$data, fit$classification)
  engine_value(.Call(wrap__atypical, fitted, labelled(x, labels), fit$G))
}
