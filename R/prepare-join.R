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

# A logical matrix of samples by assays.
has_assays <- function(x, recipe) {
  has <- function(columns) rowSums(!is.na(x[, columns, drop = FALSE])) > 0
  do.call(cbind, lapply(assay_columns(recipe), has))
}

# A sample's overall level in a wide assay is mostly technical, as it is when the assay is alone.
less_level <- function(x, recipe) if (recipe$view == "plain") x else x - rowMeans(x, na.rm = TRUE)
