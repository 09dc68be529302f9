# Least squares takes each batch's whole mean for its effect. If the batches hold different mixes of
# types, part of that mean is biology, and removing it shifts each type by batch. So the effects are
# estimated again, within clusters that the batches share. That changes the recipe's coefficients,
# so markers, modules and new samples follow.

# Adds the covariates that are `batches`.
correct_batches <- function(prepared, settings, call) {
  is_batch <- batch_terms(prepared$recipe$terms, settings$adjust)
  if (!any(is_batch)) {
    return(prepared)
  }
  factors <- prepared$covariates[is_batch]
  prepared$batches <- factors
  lone <- caution_lone_samples(factors, rownames(prepared$values))
  warn_cautions(lone)
  prepared$cautions <- bind_cautions(prepared$cautions, lone)

  design <- design_matrix(prepared$recipe$terms, prepared$covariates, nrow(factors), call)
  free <- batch_columns(prepared$recipe$terms, names(factors))
  batch <- crossed_levels(factors)
  prepared$recipe$batches <- list(ratio = batch_variance_ratio(prepared$recipe, design, free))
  clusters <- shared_clusters(prepared, batch, design, free, settings, call)
  if (!is_uneven(batch, clusters)) {
    return(prepared)
  }
  prepared$recipe$batches$clusters <- max(clusters)
  report_steps(within_clusters_sentence(prepared$recipe), settings$verbose)
  # A quantity keeps its slope, so that all that goes with it stays out.
  effects <- free * composition_effects(prepared, design, clusters, settings)
  gains <- sums_of_squares(design, effects) / nrow(design)
  rank_genes_again(restore_effects(prepared, design, effects), gains)
}

# The clusters of an earlier fit are no batches: all that sets them apart is to go.
batch_terms <- function(terms, adjust) {
  vapply(terms, function(term) length(term$levels) > 1, NA) & !inherits(adjust, "mfabiclust")
}

# A number for each combination of levels that occurs.
crossed_levels <- function(factors) {
  cross <- function(codes, values) {
    pairs <- as.double(codes) * length(values) + match(values, unique(values))
    match(pairs, unique(pairs))
  }
  Reduce(cross, factors, 0)
}

# Where the mixes agree as well as chance allows, a batch's mean is the best estimate of its effect.
# The level is lenient, as a false alarm costs little and a miss costs false types.
uneven_level <- 0.1

is_uneven <- function(batch, clusters) {
  counts <- table(batch, clusters)
  expected <- outer(rowSums(counts), colSums(counts)) / sum(counts)
  df <- prod(dim(counts) - 1)
  df > 0 && sum((counts - expected)^2 / expected) > stats::qchisq(1 - uneven_level, df)
}

# What one unit of each measured variable's prepared values is before standardising.
value_units <- function(recipe) recipe$spreads %||% rep(1, length(recipe$measured))

# Of each column of `design %*% effects`.
sums_of_squares <- function(design, effects) colSums(effects * (crossprod(design) %*% effects))

# Puts `design %*% effects` back into the values, and takes it out of the recipe.
restore_effects <- function(prepared, design, effects) {
  recipe <- prepared$recipe
  units <- rep(value_units(recipe), each = nrow(effects))
  prepared$recipe$coefficients <- recipe$coefficients - effects * units
  if (is_sparse_values(prepared$values)) {
    prepared$values$coefficients <- prepared$recipe$coefficients
  } else {
    prepared$values <- prepared$values + design %*% effects
  }
  prepared$problem$data <- value_columns(prepared$values, match(recipe$features, recipe$measured))
  prepared
}
