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
