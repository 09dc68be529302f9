# The third stage: from prepared values to coordinates, and the `projection` that places new
# samples. The `method` says how the next stage partitions them.

# A mixture clusters a table's own values, so its components only serve the figures.
embed_table <- function(prepared, settings, call) {
  x <- prepared$problem$data
  found <- find_components(recipe_view(x, prepared$recipe), rownames(x), settings, call)
  stage_result(
    "embedding",
    prepared = prepared, method = "mixture", components = found$scores, shares = found$shares
  )
}

# The principal components of the user's coordinates keep their distances, and put them in the
# order of variance on which the discriminant relies. Raw new samples cannot be placed among them.
embed_given <- function(prepared, settings, call) {
  x <- less_by_column(prepared$coordinates, colMeans(prepared$coordinates))
  seed <- draw_seed()
  view <- engine_view(x, rows = canonical_order(x))
  found <- find_components(view, rownames(prepared$values), settings, call)
  prepared$recipe$embedded <- ncol(x)
  stage_result(
    "embedding",
    prepared = prepared, method = "separation", components = found$scores, order = view$rows,
    evidence = cluster_evidence(found, view$rows, prepared$recipe, seed, settings, call),
    seed = seed
  )
}

# A wide matrix is embedded by its principal components, on the genes that show its clusters.

# The leading components say which genes vary together.
shared_components <- 5

# Where every gene has this much weight, their order hardly matters.
even_weight <- 0.89

# The most variable genes serve best in most studies. Where they show little they may be just the
# noisiest, so the genes are ranked a second time, by the variance that they share with others.
embed_wide <- function(prepared, settings, call) {
  seed <- draw_seed()
  first <- embed_genes(prepared, seed, settings, call)
  if (!isTRUE(first$evidence < 2 * least_evidence) || all(prepared$recipe$weights > even_weight)) {
    return(first)
  }
  prepared$recipe <- rank_by_shared_variance(prepared, first$order, settings, call)
  second <- embed_genes(prepared, seed, settings, call)
  # Two rankings give different evidence by chance alone. So the second replaces the first only if
  # its lead would itself count as evidence of clusters.
  if (second$evidence >= max(0, first$evidence) + least_evidence) second else first
}

embed_genes <- function(prepared, seed, settings, call) {
  x <- prepared$problem$data
  is_dense <- !is_sparse_values(x)
  view <- recipe_view(x, prepared$recipe, if (is_dense) canonical_order(x) else seq_len(nrow(x)))
  found <- find_components(view, rownames(x), settings, call)
  order <- if (is_dense) view$rows else order(signif(found$scores[, 1], 10))
  stage_result(
    "embedding",
    prepared = prepared, method = "separation", components = found$scores, shares = found$shares,
    projection = found$projection, order = order, view = if (is_dense) view, seed = seed,
    lengths = if (view$metric == "correlation") found$lengths,
    evidence = cluster_evidence(found, order, prepared$recipe, seed, settings, call)
  )
}

# A gene's own noise adds little to its variance on the leading components.
rank_by_shared_variance <- function(prepared, order, settings, call) {
  recipe <- prepared$recipe
  x <- prepared$problem$data
  unweighted <- replace(recipe, "weights", list(rep(1, length(recipe$weights))))
  rows <- if (is_sparse_values(x)) seq_len(nrow(x)) else order
  found <- find_components(recipe_view(x, unweighted, rows), NULL, settings, call)
  leading <- seq_len(min(shared_components, length(found$shares)))
  shared <- found$projection$loadings[, leading, drop = FALSE]^2 %*% found$shares[leading]
  recipe$compared <- recipe$compared[order(-shared)]
  recipe$reranked <- TRUE
  recipe
}

# A batch can move one type of cell more than another, as a treatment does. One shift for each batch
# then leaves that type split by batch. The direction of each such split is taken out of the
# components, for all cells alike, so a new cell is placed as any other. The values keep it.

drop_batch_splits <- function(embedding, settings, call) {
  prepared <- embedding$prepared
  scores <- embedding$components
  is_cells <- prepared$recipe$view == "sparse" && !is.null(embedding$projection)
  turn <- if (is_cells && !is.null(prepared$batches)) axes_without_splits(embedding, settings, call)
  if (is.null(turn) || ncol(turn) == ncol(scores)) {
    return(embedding)
  }
  embedding$components <- `colnames<-`(scores %*% turn, colnames(scores)[seq_len(ncol(turn))])
  embedding$shares <- colSums(embedding$components^2) * sum(embedding$shares) / sum(scores^2)
  embedding$projection$loadings <- embedding$projection$loadings %*% turn
  embedding$projection$offsets <- drop(embedding$projection$offsets %*% turn)
  # Components found afresh in a resample would have the splits again.
  embedding$view <- NULL
  embedding$prepared$recipe$batches$splits <- ncol(scores) - ncol(turn)
  embedding
}

axes_without_splits <- function(embedding, settings, call) {
  prepared <- embedding$prepared
  recipe <- prepared$recipe
  batch <- crossed_levels(prepared$batches)
  sample <- matched_rows(batch, embedding$order)
  examples <- sample[!duplicated(batch[sample])]

  design <- design_matrix(recipe$terms, prepared$covariates, length(batch), call)
  free <- batch_columns(recipe$terms, names(prepared$batches))
  effects <- design[examples, , drop = FALSE] %*% batch_effects(recipe, design, free)
  cells <- list(
    scores = embedding$components[sample, , drop = FALSE],
    batches = match(batch[sample], batch[examples]),
    effects = effects[, recipe$compared, drop = FALSE] * rep(recipe$weights, each = nrow(effects)),
    loadings = embedding$projection$loadings
  )
  engine_axes_without_splits(cells, embedding$seed, settings, call)
}
