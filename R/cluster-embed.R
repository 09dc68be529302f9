# From prepared values to coordinates, and the `projection` that places new samples among them.

# A mixture clusters a table's own values, so its components only serve the figures.
embed_table <- function(prepared, settings, call) {
  x <- prepared$problem$data
  found <- find_components(recipe_view(x, prepared$recipe), rownames(x), settings, call)
  stage_result("embedding", prepared = prepared, components = found$scores, shares = found$shares)
}

# The principal components of the user's coordinates keep their distances, and put them in the
# order of variance on which the discriminant relies. Raw new samples cannot be placed among them.
embed_given <- function(prepared, settings, call) {
  x <- less_by_column(prepared$coordinates, colMeans(prepared$coordinates))
  seed <- draw_seed()
  view <- engine_view(x, rows = canonical_order(x))
  found <- find_components(view, rownames(prepared$values), settings, call)
  stage_result(
    "embedding",
    prepared = prepared, components = found$scores, order = view$rows, seed = seed,
    evidence = evidence_if_needed(found, view$rows, prepared$recipe, seed, settings, call)
  )
}

# The principal components of the features. `x` and `compared` may be a part of them, for some
# `rows`.
embed_genes <- function(prepared, settings, call, seed = draw_seed(), x = prepared$problem$data,
                        compared = prepared$recipe, rows = seq_len(nrow(x))) {
  force(seed)
  mixing <- function(some) noise_mixing(prepared, rows[some], call)
  is_dense <- !is_sparse_values(x)
  view <- recipe_view(x, compared, if (is_dense) canonical_order(x) else seq_len(nrow(x)))
  found <- find_components(view, rownames(x), settings, call)
  order <- if (is_dense) view$rows else order(sorting_key(found$scores[, 1]))
  stage_result(
    "embedding",
    prepared = prepared, components = found$scores, shares = found$shares,
    projection = found$projection, order = order, view = if (is_dense) view, seed = seed,
    lengths = if (view$metric == "correlation") found$lengths,
    evidence = evidence_if_needed(found, order, compared, seed, settings, call, mixing)
  )
}

# NA if one cluster was asked for.
evidence_if_needed <- function(found, order, recipe, seed, settings, call, mixing = skip_step) {
  if (identical(settings$G, 1L)) {
    return(list(excess = NA_real_, support = 0))
  }
  cluster_evidence(found, order, recipe$view, seed, settings$threads, call, mixing)
}

# A batch can move one type of cell more than another, as a treatment does. One shift for each batch
# then leaves that type split by batch. The direction of each such split is taken out of the
# components, for all cells alike, so a new cell is placed as any other. The values keep it.
embed_cells <- function(prepared, settings, call) {
  embedding <- embed_genes(prepared, settings, call)
  scores <- embedding$components
  turn <- if (!is.null(prepared$batches)) axes_without_splits(embedding, settings, call)
  if (is.null(turn) || ncol(turn) == ncol(scores)) {
    return(embedding)
  }
  embedding$components <- `colnames<-`(scores %*% turn, colnames(scores)[seq_len(ncol(turn))])
  embedding$shares <- colSums(embedding$components^2) * sum(embedding$shares) / sum(scores^2)
  embedding$projection$loadings <- embedding$projection$loadings %*% turn
  embedding$projection$offsets <- drop(embedding$projection$offsets %*% turn)
  # Components found afresh in a resample would have the splits again.
  embedding$view <- NULL
  embedding$splits <- ncol(scores) - ncol(turn)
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
