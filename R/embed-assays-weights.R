# How much each of several assays counts.

# The components of one assay, of which so many are `patterns` that stand above noise. They have a
# `projection`, and the `scores` of the `rows` that have the assay, in an order that does not depend
# on how they came. The `scale`, which the scores include, gives the first component the standard
# deviation `weight`, whatever the assay's width and units.
embed_assay <- function(x, has, recipe, settings, call) {
  rows <- unname(which(has)[canonical_order(x[has, , drop = FALSE])])
  x <- x[rows, , drop = FALSE]
  found <- engine_components(assay_view(x, recipe), settings$threads, settings$verbose, call)
  variances <- colMeans(found$scores^2)
  own <- colMeans(less_level(x, recipe)^2, na.rm = TRUE)[recipe$compared] * recipe$weights^2
  strengths <- variances / noise_edge(own, length(rows))
  weight <- assay_weight(strengths[1], coverage = mean(has))
  scale <- weight / sqrt(variances[1])
  list(
    projection = found$projection, scores = found$scores * scale, rows = rows,
    patterns = sum(strengths > 1), weight = weight, scale = scale
  )
}

# Enough to place a sample that has no other assay, and too little to move one that has.
least_assay_weight <- 0.05

# Every assay has the weight 1, with two exceptions. Scaling would make noise as loud as a real
# pattern, so the weight falls once the `strength` of the first component is below twice that of
# noise. And it falls for an assay that most samples lack, as its values would be mostly borrowed.
assay_weight <- function(strength, coverage) {
  max(least_assay_weight, clamp(strength - 1, 0, 1) * min(1, 2 * coverage))
}

# The variance of the first component of `n` samples of unrelated variables with these `variances`:
# the upper edge of the Marchenko-Pastur law.
noise_edge <- function(variances, n) {
  relative <- variances / max(variances)
  edge <- function(t) t * (1 + sum(relative / (t - relative)) / n)
  max(variances) * stats::optimize(edge, c(1, 2 + sqrt(length(relative) / n)))$objective
}
