# Least squares takes each batch's whole mean for its effect. If the batches hold different mixes of
# types, part of that mean is biology, and removing it shifts each type by batch. So the effects are
# estimated again, within clusters that the batches share. That changes the recipe's coefficients,
# so markers, modules and new samples follow.

# Where the mixes agree as well as chance allows, a batch's mean is the best estimate of its effect.
# The level is lenient, as a false alarm costs little and a miss costs false types.
uneven_level <- 0.1

# `prepared` is a result of `prepare_assay()`. It gains the covariates that are `batches`, and a
# list of one with the `uncorrected` clusters. Its recipe gains `batches` too: the F `ratio` by
# which they differed, and the number of shared `clusters`.
correct_batches <- function(prepared, settings, call) {
  is_batch <- batch_terms(prepared$recipe$terms, settings$adjust)
  if (!any(is_batch)) {
    return(prepared)
  }
  factors <- prepared$covariates[is_batch]
  prepared$batches <- factors
  lone <- caution_lone_samples(factors, rownames(prepared$values))
  prepared$cautions <- bind_cautions(prepared$cautions, lone)

  design <- design_matrix(prepared$recipe$terms, prepared$covariates, nrow(factors), call)
  free <- batch_columns(prepared$recipe$terms, names(factors))
  batch <- crossed_levels(factors)
  prepared$recipe$batches <- list(ratio = batch_variance_ratio(prepared$recipe, design, free))
  prepared$uncorrected <- list(uncorrected_clusters(prepared, batch, design, free, settings, call))
  clusters <- shared_clusters(prepared, batch, design, free, settings, call)
  if (!is_uneven(batch, clusters)) {
    return(prepared)
  }
  prepared$recipe$batches$clusters <- max(clusters)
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

is_uneven <- function(batch, clusters) {
  counts <- table(batch, clusters)
  expected <- outer(rowSums(counts), colSums(counts)) / sum(counts)
  df <- prod(dim(counts) - 1)
  df > 0 && sum((counts - expected)^2 / expected) > stats::qchisq(1 - uneven_level, df)
}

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
  prepared$problem$data <- value_columns(prepared$values, feature_places(recipe))
  prepared
}

# Nothing tells a lone sample's own values from its batch's effect.
caution_lone_samples <- function(batches, names) {
  is_lone <- function(batch) !duplicated(batch) & !duplicated(batch, fromLast = TRUE)
  lone <- which(Reduce(`|`, lapply(batches, is_lone)))
  if (length(lone) == 0) {
    return(no_cautions)
  }
  caution("batch_size", c(
    "{name_places('Sample', names, lone)} {cli::qty(length(lone))}{?is/are each} a batch of one
     sample. Such a batch's effect cannot be told from the sample's own values, so little is left of
     them, and its cluster means nothing.",
    "Leave {cli::qty(length(lone))}{?it/them} out, or merge small batches in {.arg adjust}."
  ))
}

# Least squares hid the part of each gene's variance that lies between batches of unlike
# composition, and most of all for the genes that mark the types. So the genes are ranked again.

# `gains` has the variance that each measured gene got back.
rank_genes_again <- function(prepared, gains) {
  recipe <- prepared$recipe
  if (recipe$standardise || recipe$ranking == "shared") {
    return(prepared)
  }
  recipe$merit <- recipe$measured[order(-(recipe$promise + gains))]
  ranked <- recipe$merit[seq_along(recipe$features)]
  at <- match(sort(ranked), recipe$measured)
  problem <- prepared$problem
  problem$data <- value_columns(prepared$values, at)
  problem["copyOf"] <- list(copies_among(problem$data, recipe$variances[at]))
  problem$excluded$columns <- exchange_excluded(prepared, ranked)
  recipe$features <- sort(ranked)
  compared <- comparison(recipe, match(ranked, recipe$features), problem)
  recipe[names(compared)] <- compared
  replace(prepared, c("recipe", "problem"), list(recipe, problem))
}

# The table of excluded variables, once the features are these.
exchange_excluded <- function(prepared, features) {
  recipe <- prepared$recipe
  labels <- colnames(prepared$values)
  names <- if (!is.null(labels)) replace(character(), recipe$measured, labels)
  dropped <- setdiff(recipe$features, features)
  before <- prepared$problem$excluded$columns
  after <- rbind(
    before[!before$index %in% features, ],
    excluded_table(names, dropped, rep("less variable", length(dropped)))
  )
  `rownames<-`(after[order(after$index), ], NULL)
}
