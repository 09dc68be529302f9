# How samples are compared, and whether they show any clusters.

default_features <- 1000

# Separation counts as real from this many standard deviations above chance. It is the best of
# several G, and its distribution has a long right tail.
least_evidence <- 3.75

# The clusters are learnt on at most this many landmarks, and the other samples are then placed.
most_landmarks <- 4000

# No one number of genes suits all studies, so the weight falls off gradually. A gene counts half
# at rank 200, or later in a large study, which can afford more noise.
feature_weights <- function(count, n) {
  1 / sqrt(1 + ((seq_len(count) - 1) / max(200, n))^2)
}

# How samples are compared: by which columns, in an order that does not depend on the order in
# which they came; with what `weights`; and in which of the engine's `view`s.
comparison <- function(recipe, ranked, problem) {
  compared <- unique(twins(problem$copyOf)[ranked])
  count <- length(compared)
  plain <- recipe$standardise || recipe$kind == "table"
  # A few genes have no level and contrast apart from what they measure. So that one more gene
  # changes little, those of a short list are removed in part.
  levelling <- if (recipe$shape == "dense" && !plain) (count - widest_table) / 25 else 1
  list(
    compared = compared, view = if (plain || levelling < 1) "plain" else recipe$shape,
    levelling = if (levelling > 0 && levelling < 1) levelling,
    weights = if (plain) rep(1, count) else feature_weights(count, nrow(problem$data))
  )
}

# Features that are the share `recipe$levelling` of the way from distances to correlations.
partly_levelled <- function(x, recipe) {
  if (is.null(recipe$levelling)) {
    return(x)
  }
  weights <- replace(numeric(ncol(x)), recipe$compared, recipe$weights^2)
  mean_of <- function(values) sample_totals(values, weights) / drop((!is.na(x)) %*% weights)
  x <- x - recipe$levelling * mean_of(x)
  x / pmax(mean_of(x^2), .Machine$double.xmin)^(recipe$levelling / 2)
}

recipe_view <- function(x, recipe, rows = seq_len(nrow(x))) {
  metric <- if (recipe$view == "dense") "correlation" else "distance"
  engine_view(partly_levelled(x, recipe), recipe$compared, recipe$weights, metric, rows)
}

# As `engine_components()`, with the samples in their own order, and each component's `shares` of
# the variance.
find_components <- function(view, names, settings, call) {
  collect_garbage(length(view$rows))
  found <- engine_components(view, settings$threads, settings$verbose, call)
  if (is.unsorted(view$rows)) {
    back <- order(view$rows)
    found[c("scores", "lengths")] <- list(found$scores[back, , drop = FALSE], found$lengths[back])
  }
  dimnames(found$scores) <- list(names, sprintf("PC%d", seq_len(ncol(found$scores))))
  found$shares <- engine_moments(found$scores)$squares / nrow(found$scores) / found$total_variance
  names(found$shares) <- colnames(found$scores)
  found
}

# By how many standard deviations the components split better than chance; NA if G = 1 is forced.
cluster_evidence <- function(found, order, recipe, seed, settings, call) {
  if (identical(settings$G, 1L)) {
    return(NA_real_)
  }
  # Shallow cells scatter more than deep ones, so cells too are judged by their directions alone.
  metric <- if (recipe$view == "plain") "distance" else "correlation"
  rows <- order[evenly_spaced(length(order), most_landmarks)]
  scores <- found$scores[rows, , drop = FALSE] * found$lengths[rows]
  engine_evidence(scores, metric, list(threads = settings$threads, seed = seed), call)
}
