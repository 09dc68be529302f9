# The third stage for several assays: each is scaled to a fair weight, what a sample lacks is lent
# by a sample like it, and the whole is embedded as one wide matrix.

embed_assays <- function(prepared, settings, call) {
  x <- prepared$problem$data
  recipe <- prepared$recipe
  has <- has_assays(x, recipe)
  own <- Map(recipe$assays, assay_columns(recipe), names(recipe$assays), f = function(...) {
    embed_assay(x, has, ..., settings, call)
  })
  recipe$assay_weights <- vapply(own, `[[`, 0, "weight")
  recipe$assay_scales <- vapply(own, `[[`, 0, "scale")
  recipe$incomplete <- sum(rowSums(!has) > 0)
  prepared$recipe <- recipe

  lenders <- lapply(own, `[`, c("projection", "scores", "rows"))
  donors <- find_donors(x, recipe, lenders, settings$threads)
  embedding <- if (is.null(prepared$coordinates)) {
    embed_joined(prepared, donors, settings, call)
  } else {
    embed_given(prepared, settings, call)
  }
  embedding[c("method", "lenders", "donors")] <- list("assays", lenders, donors)
  embedding
}

embed_joined <- function(prepared, donors, settings, call) {
  x <- prepared$problem$data
  whole <- prepared
  whole$problem$data <- complete_assays(x, x, prepared$recipe, donors, turn = 1)
  embedding <- embed_genes(whole, draw_seed(), settings, call)
  replace(embedding, "prepared", list(prepared))
}

# A logical matrix of samples by assays.
has_assays <- function(x, recipe) {
  has <- function(columns) rowSums(!is.na(x[, columns, drop = FALSE])) > 0
  do.call(cbind, lapply(assay_columns(recipe), has))
}

# The components of one assay: their `projection`, and the `scores` of the `rows` that have the
# assay, in an order that does not depend on how they came. The `scale` gives the first component
# the standard deviation `weight`, whatever the assay's width and units, and the scores have it.
embed_assay <- function(x, has, recipe, columns, name, settings, call) {
  rows <- which(has[, name])
  rows <- rows[canonical_order(x[rows, columns, drop = FALSE])]
  view <- assay_view(x, recipe, columns, rows)
  found <- engine_components(view, settings$threads, settings$verbose, call)
  first <- mean(found$scores[, 1]^2)
  variances <- colMeans(x[rows, columns[recipe$compared], drop = FALSE]^2, na.rm = TRUE)
  noise <- noise_edge(variances * recipe$weights^2, length(rows))
  weight <- assay_weight(first / noise, coverage = mean(has[, name]))
  scale <- weight / sqrt(first)
  list(
    projection = found$projection, scores = found$scores * scale, rows = unname(rows),
    weight = weight, scale = scale
  )
}

assay_view <- function(x, recipe, columns, rows) {
  engine_view(x, columns[recipe$compared], recipe$weights, "distance", rows)
}

# Enough to place a sample that has no other assay, and too little to move one that has.
least_assay_weight <- 0.05

# Every assay has the weight 1, with two exceptions. Scaling would make noise as loud as a real
# pattern, so the weight falls once the `strength` of the first component is below twice that of
# noise. And it falls for an assay that most samples lack, as their values would all be borrowed.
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
