# The clusters that batches share are sought on the components of the variation within batches. A
# batch effect lies mostly across those, and a difference of composition along them.

# A sample of each batch is enough to learn the clusters, and the rest are then placed.
most_matched_rows <- 2000
fewest_matched_of_a_batch <- 20

# The clusters' covariance needs some samples for each component.
most_matched_components <- 20
rows_of_a_matched_component <- 10

# A contrast between clusters with less information than this, for each sample, cannot be seen
# within the batches.
least_contrast_information <- 1e-8

# The cluster of each sample. `free` marks the columns of the `design` that stand for batches.
shared_clusters <- function(prepared, batch, design, free, settings, call) {
  recipe <- prepared$recipe
  x <- prepared$problem$data
  order <- mixed_order(x, recipe, settings$threads)
  batch <- match(batch, unique(batch[order]))
  sample <- matched_rows(batch, order)
  view_of <- function(x) engine_view(x, recipe$compared, recipe$weights)
  sampled <- view_of(x[sample, , drop = FALSE])
  axes <- engine_components(sampled, settings$threads, call = call)$projection
  affordable <- max(2, length(sample) %/% rows_of_a_matched_component)
  width <- min(length(axes$offsets), most_matched_components, affordable)
  if (width == 0) {
    return(rep(1L, nrow(x)))
  }
  axes <- list(loadings = axes$loadings[, seq_len(width), drop = FALSE], offsets = numeric(width))
  effects <- engine_project(view_of(batch_effects(recipe, design, free)), axes)
  scores <- engine_project(view_of(x), axes, settings$threads) + design %*% effects
  engine_shared_clusters(scores, batch, sample, settings, call)
}

matched_rows <- function(batch, order) {
  stratified_rows(batch, most_matched_rows, fewest_matched_of_a_batch, order)
}

# An order of the rows that is as good as random, but depends on their values alone.
mixed_order <- function(x, recipe, threads) {
  weights <- matrix(0, ncol(x), 1)
  weights[recipe$compared] <- sin(seq_along(recipe$compared))
  order(sorting_key(values_product(x, weights, threads)))
}

# What least squares took for the batches from the measured variables `at` these places:
# `design %*% batch_effects()`, which is centred, in the units of the prepared values.
batch_effects <- function(recipe, design, free, at = feature_places(recipe)) {
  effects <- recipe$coefficients[, at, drop = FALSE] * free
  effects[1, ] <- -colMeans(design)[-1] %*% effects[-1, , drop = FALSE]
  effects / rep(value_units(recipe)[at], each = nrow(effects))
}

# The features' mean F statistic for the batches, which is about 1 if they do not differ.
batch_variance_ratio <- function(recipe, design, free) {
  at <- feature_places(recipe)
  between <- sums_of_squares(design, batch_effects(recipe, design, free)) / (sum(free) - 1)
  mean(between * value_units(recipe)[at]^2 / recipe$variances[at])
}

# Each gene has fixed batch effects and random cluster effects. So a gene that does not differ
# between the clusters keeps its coefficients, and a few stray samples cannot link two batches.
# Batches that share no cluster keep equal means.

# The part of each least-squares coefficient that is due to the `clusters`, in the units of the
# prepared values.
composition_effects <- function(prepared, design, clusters, settings) {
  values <- prepared$values
  totals <- unname(rowsum(design, clusters))
  sizes <- totals[, 1]
  explained <- least_squares(crossprod(design), t(totals))
  # The contrasts between clusters that can be seen within batches, and the information on each.
  within <- eigen(diag(sizes) - totals %*% explained, symmetric = TRUE)
  seen <- within$values > least_contrast_information * nrow(values)
  contrasts <- within$vectors[, seen, drop = FALSE]

  members <- indicators(clusters, length(sizes))
  sums <- values_product(values, members, settings$threads, transposed = TRUE) %*% contrasts
  observed <- if (is_sparse_values(values)) rep(1, ncol(values)) else colMeans(!is.na(values))
  effects <- shrunk_contrasts(
    sums, outer(observed, within$values[seen]),
    variances = prepared$recipe$variances / value_units(prepared$recipe)^2,
    df = pmax(observed * nrow(values) - ncol(design), 1)
  )
  # The clusters' effects are taken to average zero, so that each gene stays centred.
  explained[1, ] <- explained[1, ] - sizes / sum(sizes)
  explained %*% tcrossprod(contrasts, effects)
}

# The estimates `sums / information`, with a row for each gene and a column for each contrast,
# shrunk by the share of their variance that is noise. The genes' `variances` include the contrasts.
shrunk_contrasts <- function(sums, information, variances, df) {
  squares <- sums^2 / information
  noise <- pmax(df * variances - rowSums(squares), 0) / pmax(df - ncol(sums), 1)
  pooled <- pmax(rowSums(squares) - ncol(sums) * noise, 0) / rowSums(information)
  # A gene may mark just the contrast that is hardest to see, which pooling would miss.
  signal <- pmax(information * pooled, squares - noise)
  sums / information * signal / pmax(signal + noise, .Machine$double.xmin)
}

# What one unit of each measured variable's prepared values is before standardising.
value_units <- function(recipe) recipe$spreads %||% rep(1, length(recipe$measured))

# Of each column of `design %*% effects`.
sums_of_squares <- function(design, effects) colSums(effects * (crossprod(design) %*% effects))
