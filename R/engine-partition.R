# The calls into Rust that cluster an embedding. `data` is from `engine_points()`, and `settings`
# has `threads`, `verbose` and the `seed`.

# Among fewer cells, a graph with less noise mostly finds more ways to cut their types.
fewest_shrunk_cells <- 1000

# Counting noise scatters each library by its own amount. That misleads the silhouette more than
# the graph of neighbours, so bulk counts are scored as single cells are. The weakest of the user's
# own coordinates need not be noise.
engine_points <- function(scores, recipe) {
  is_cells <- recipe$view == "sparse"
  list(
    scores = scores, samples = if (is_cells || isTRUE(recipe$counted)) "cells" else "bulk",
    noisy = is_cells && nrow(scores) >= fewest_shrunk_cells && is.null(recipe$embedded)
  )
}

engine_evidence <- function(scores, metric, settings, call) {
  data <- list(scores = scores, metric = metric)
  await(.Call(wrap__start_evidence, c(data, settings)), call = call)
}

# Of the rows in `order`, about `count` among which rare types are well represented.
engine_landmarks <- function(scores, order, count, settings, call) {
  data <- list(scores = scores, order = order, count = as.integer(count))
  await(.Call(wrap__start_landmarks, c(data, settings)), call = call)
}

engine_resolutions <- function(G, data, settings, call = NULL) {
  started <- .Call(wrap__start_resolutions, c(list(G = G), data, settings))
  await(started, "Clustering the samples", settings$verbose, call)
}

# For each row and each of the data's `partitions`, in how many of the `resamples` it stays. They
# are drawn from the data's `pool` of rows.
engine_stability <- function(resamples, data, settings, call = NULL) {
  request <- list(G = vapply(data$partitions, max, 0L), resamples = resamples)
  started <- .Call(wrap__start_stability, c(request, data, settings))
  await(started, "Resampling", settings$verbose, call)
}

engine_classify <- function(scores, rule, threads) {
  await(.Call(wrap__start_classifying, c(list(scores = scores, threads = threads), rule)))
}

engine_discriminant <- function(scores, rule) {
  engine_value(.Call(wrap__discriminant_posterior, c(list(scores = scores), rule)))
}
