# How much each of several assays counts.

# The components of one assay, of which so many are `patterns` that stand above noise. They have a
# `projection`, and the `scores` of the `rows` that have the assay, in an order that does not depend
# on how they came. The `scale`, which the scores include, gives the first component the standard
# deviation `weight`, whatever the assay's width and units.
embed_assay <- function(prepared, name, has, settings, call) {
  recipe <- prepared$recipe$assays[[name]]
  x <- prepared$problem$data[has, assay_columns(prepared$recipe)[[name]], drop = FALSE]
  order <- canonical_order(x)
  view <- assay_view(x[order, , drop = FALSE], recipe)
  found <- engine_components(view, settings$threads, settings$verbose, call)

  rows <- unname(which(has)[order])
  is_own <- recipe_assays(prepared$recipe, prepared$recipe$measured) == name
  values <- prepared$values[rows, is_own, drop = FALSE]
  strengths <- pattern_strengths(values, recipe, settings, call)
  weight <- assay_weight(strengths[1], coverage = mean(has))
  scale <- weight / sqrt(mean(found$scores[, 1]^2))
  list(
    projection = found$projection, scores = found$scores * scale, rows = rows,
    patterns = min(sum(strengths > 1), ncol(found$scores)), weight = weight, scale = scale
  )
}

# The variances of the components of an assay's measured `values`, over the most that noise would
# give. They are taken on the most variable genes, and not on the features: those may have been
# chosen because they correlate, and would do so even in noise.
pattern_strengths <- function(values, recipe, settings, call) {
  values <- less_level(values, recipe)
  # A few extreme samples, such as hypermutated ones, would make a strong component by themselves.
  lengths <- sqrt(rowMeans(values^2, na.rm = TRUE))
  values <- values * pmin(1, stats::quantile(lengths, 0.9) / lengths, na.rm = TRUE)
  values <- less_by_column(values, colMeans(values, na.rm = TRUE))
  variances <- colMeans(values^2, na.rm = TRUE)
  columns <- utils::head(order(-variances), default_features)
  view <- engine_view(values, columns)
  scores <- engine_components(view, settings$threads, settings$verbose, call)$scores
  colMeans(scores^2) / noise_edge(variances[columns], nrow(values))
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
