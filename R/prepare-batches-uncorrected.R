# How the samples would have clustered with their batches' effects left in. That shows what a
# correction took away, which the corrected values cannot.

# This is only a glance: at a sample of each batch, and at the coarser resolutions.
most_uncorrected_rows <- 400
most_uncorrected_clusters <- 6

# Each sample's cluster, or NA if it was not among those clustered. `free` marks the columns of the
# `design` that stand for the batches, whose combinations are numbered in `batch`.
uncorrected_clusters <- function(prepared, batch, design, free, settings, call) {
  recipe <- prepared$recipe
  order <- mixed_order(prepared$problem$data, recipe, settings$threads)
  rows <- thin(stratified_rows(batch, most_uncorrected_rows, 2, order), 2 * most_uncorrected_rows)
  effects <- batch_effects(recipe, design, free, seq_along(recipe$measured))
  # The genes that differ most between the batches have lost their rank with that variance.
  is_by_variance <- !recipe$standardise && recipe$ranking != "shared"
  merit <- recipe$promise + is_by_variance * sums_of_squares(design, effects) / nrow(design)
  at <- utils::head(order(-merit), length(recipe$features))
  x <- value_columns(prepared$values, at)[rows, , drop = FALSE] +
    design[rows, , drop = FALSE] %*% effects[, at, drop = FALSE]

  weights <- if (recipe$standardise) rep(1, ncol(x)) else feature_weights(ncol(x), nrow(x))
  view <- engine_view(centre_columns(x), weights = weights, metric = views[[recipe$view]]$metric)
  data <- list(scores = engine_components(view, settings$threads, call = call)$scores)
  G <- seq(2, max(2, min(most_uncorrected_clusters, length(rows) %/% fewest_samples)))
  engine <- list(samples = "bulk", seed = 1L, threads = settings$threads, verbose = FALSE)
  found <- if (ncol(data$scores) > 0) engine_resolutions(G, data, engine, call)
  if (length(found) > 0) {
    scatter(found[[which.max(vapply(found, `[[`, 0, "score"))]]$labels, rows, nrow(design))
  }
}
