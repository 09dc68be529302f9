# How samples are compared, and whether they show any clusters.

# More genes than this add little but noise and time.
default_features <- 1000

# No one number of genes suits all studies, so their weight falls off gradually. A gene counts half
# at this rank, or at the number of samples in a larger study, which can afford more noise.
half_weight_rank <- 200

# A few genes have no level and contrast apart from what they measure. So that one more gene changes
# little, the comparison moves from distance to correlation over this many genes beyond a table's.
levelling_width <- 25

# Separation counts as real from this many standard deviations above chance. It is the best of
# several G, and its distribution has a long right tail.
least_evidence <- 3.75

# Clusters are learnt and judged on at most this many samples. The others are then placed.
most_landmarks <- 4000

# A recipe's `view` says by which `metric` components are found, by which the `evidence` for
# clusters is judged, and whether a sample's level is `technical`. A bulk sample's level and
# contrast are. A cell's length is mostly sampling noise, so dividing by it would scatter the
# central types. But shallow cells scatter more than deep ones, which is no evidence of clusters.
views <- list(
  plain = list(metric = "distance", evidence = "distance", technical = FALSE),
  dense = list(metric = "correlation", evidence = "correlation", technical = TRUE),
  sparse = list(metric = "distance", evidence = "correlation", technical = TRUE)
)

feature_weights <- function(count, n) {
  1 / sqrt(1 + ((seq_len(count) - 1) / max(half_weight_rank, n))^2)
}

# Each of these three compares `n` samples on `count` variables. It gives the `view`, the variables'
# `weights`, and any partial `levelling`.
compare_plainly <- function(count, n) list(view = "plain", weights = rep(1, count))

compare_cells <- function(count, n) list(view = "sparse", weights = feature_weights(count, n))

compare_bulk <- function(count, n) {
  levelling <- (count - widest_table) / levelling_width
  list(
    view = if (levelling < 1) "plain" else "dense", weights = feature_weights(count, n),
    levelling = if (levelling > 0 && levelling < 1) levelling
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
  metric <- views[[recipe$view]]$metric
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

# The `excess`, in standard deviations, by which the components that were `found` in a `view` split
# better than chance; and its `support`, the share of resamples in which that is enough. `order` is
# one of the samples that does not depend on how they came. `mixing(rows)` gives their dependence,
# and the result says whether they were `dependent`.
cluster_evidence <- function(found, order, view, seed, threads, call, mixing = skip_step) {
  rows <- order[evenly_spaced(length(order), most_landmarks)]
  test <- list(
    scores = found$scores[rows, , drop = FALSE] * found$lengths[rows],
    metric = views[[view]]$evidence, mixing = mixing(rows), line = least_evidence
  )
  evidence <- engine_evidence(test, list(threads = threads, seed = seed), call)
  c(evidence, dependent = !is.null(test$mixing))
}
