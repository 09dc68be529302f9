# How much each of several assays counts. Scaling makes noise as loud as a real pattern, so an assay
# that shows little more than noise counts less. So does one that most samples lack, as its values
# would be mostly borrowed.

# An assay counts in full if its first component has this many times the variance of noise's, and
# it covers this share of the samples.
full_strength <- 2
full_coverage <- 0.5

# Enough to place a sample that has no other assay, and too little to move one that has.
least_assay_weight <- 0.05

# A few extreme samples, such as hypermutated ones, would make a strong component by themselves. So
# none may be longer than the sample at this quantile.
longest_sample <- 0.9

# For each assay, its `weights` and the number of its `patterns`: components that stand above noise.
# `x` has the features of the joined `values`.
weigh_assays <- function(values, x, recipe, settings, call) {
  has <- has_assays(x, recipe)
  columns <- assay_columns(recipe)
  measured <- recipe_assays(recipe, recipe$measured)
  strengths <- Map(names(columns), recipe$assays, f = function(name, own) {
    rows <- which(has[, name])[canonical_order(x[has[, name], columns[[name]], drop = FALSE])]
    pattern_strengths(values[rows, measured == name, drop = FALSE], own, settings, call)
  })
  weigh <- function(name) assay_weight(strengths[[name]][1], coverage = mean(has[, name]))
  list(
    weights = vapply(names(strengths), weigh, 0),
    patterns = vapply(strengths, function(strengths) sum(strengths > 1), 0L)
  )
}

assay_weight <- function(strength, coverage) {
  by_strength <- clamp((strength - 1) / (full_strength - 1), 0, 1)
  max(least_assay_weight, by_strength * min(1, coverage / full_coverage))
}

# The variances of the components of an assay's measured `values`, over the most that noise would
# give. They are taken on the most variable genes, and not on the features: those may have been
# chosen because they correlate, and would do so even in noise.
pattern_strengths <- function(values, recipe, settings, call) {
  values <- less_level(values, recipe)
  lengths <- sqrt(rowMeans(values^2, na.rm = TRUE))
  values <- values * pmin(1, stats::quantile(lengths, longest_sample) / lengths, na.rm = TRUE)
  values <- centre_columns(values)
  variances <- colMeans(values^2, na.rm = TRUE)
  columns <- utils::head(order(-variances), default_features)
  view <- engine_view(values, columns)
  scores <- engine_components(view, settings$threads, settings$verbose, call)$scores
  colMeans(scores^2) / noise_edge(variances[columns], nrow(values))
}

# An assay's values without each sample's overall level, where that is technical.
less_level <- function(x, recipe) if (views[[recipe$view]]$technical) centre_samples(x) else x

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
