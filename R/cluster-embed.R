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

embed_wide <- function(prepared, settings, call) {
  seed <- draw_seed()
  embed_genes(prepared, seed, settings, call)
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
