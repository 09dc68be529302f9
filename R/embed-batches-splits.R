# A batch can move one type of cell more than another, as a treatment does. One shift for each batch
# then leaves that type split by batch. The direction of each such split is taken out of the
# components, for all cells alike, so a new cell is placed as any other. The values keep it.

drop_batch_splits <- function(embedding, call) {
  prepared <- embedding$prepared
  is_cells <- prepared$recipe$view == "sparse" && !is.null(embedding$projection)
  gaps <- if (is_cells && !is.null(prepared$shared)) batch_splits(embedding, call)
  if (NROW(gaps) == 0) {
    return(embedding)
  }
  scores <- embedding$components
  rest <- qr.Q(qr(t(gaps)), complete = TRUE)[, -seq_len(nrow(gaps)), drop = FALSE]
  # The discriminant needs the components uncorrelated, and in order of variance.
  axes <- eigen(crossprod(rest, crossprod(scores) %*% rest), symmetric = TRUE)
  turn <- rest %*% axes$vectors
  embedding$shares <- axes$values * sum(embedding$shares) / sum(scores^2)
  embedding$components <- `colnames<-`(scores %*% turn, colnames(scores)[seq_len(ncol(turn))])
  embedding$projection$loadings <- embedding$projection$loadings %*% turn
  embedding$projection$offsets <- drop(embedding$projection$offsets %*% turn)
  # Components found afresh in a resample would have the splits again.
  embedding$view <- NULL
  embedding$prepared$recipe$batches$splits <- nrow(gaps)
  embedding
}

# Two types that different batches hold differ in genes of their own, so the gap between them has a
# cosine near 0 with the batches' effect. The gap within a split type is a multiple of that effect.
least_split_cosine <- 0.3
longest_split <- 2

# A row for each split, with the gap between its two clusters.
batch_splits <- function(embedding, call) {
  prepared <- embedding$prepared
  recipe <- prepared$recipe
  clusters <- prepared$shared
  means <- function(x) rowsum(x, clusters) / tabulate(clusters)
  centres <- means(embedding$components)
  pairs <- counterparts(centres, table(clusters, crossed_levels(prepared$batches)))
  across <- function(x) x[pairs[, 1], , drop = FALSE] - x[pairs[, 2], , drop = FALSE]
  gaps <- across(centres)

  design <- design_matrix(recipe$terms, prepared$covariates, length(clusters), call)
  free <- batch_columns(recipe$terms, names(prepared$batches))
  effects <- across(means(design)) %*% batch_effects(recipe, design, free)
  effects <- effects[, recipe$compared, drop = FALSE] * rep(recipe$weights, each = nrow(pairs))
  sizes <- sqrt(rowSums(effects^2))
  lengths <- sqrt(rowSums(gaps^2))
  cosines <- abs(rowSums(effects %*% embedding$projection$loadings * gaps)) / (sizes * lengths)
  splits <- which(cosines > least_split_cosine & lengths < longest_split * sizes)
  gaps[utils::head(splits[order(-cosines[splits])], ncol(gaps) %/% 3), , drop = FALSE]
}

# Two clusters come from different batches if their mixes of batches overlap by less than this.
most_batch_overlap <- 0.2
fewest_of_a_counterpart <- 10

# The pairs of clusters that are each other's nearest, among those that come from different batches.
counterparts <- function(centres, counts) {
  overlaps <- 1 - as.matrix(stats::dist(proportions(unclass(counts), 1), "manhattan")) / 2
  large <- rowSums(counts) >= fewest_of_a_counterpart
  distances <- as.matrix(stats::dist(centres))
  distances[overlaps >= most_batch_overlap | !outer(large, large)] <- Inf
  is_nearest <- is.finite(distances) & distances == apply(distances, 1, min)
  which(is_nearest & t(is_nearest) & upper.tri(distances), arr.ind = TRUE)
}
