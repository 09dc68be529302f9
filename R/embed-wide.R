# A wide matrix is embedded by its principal components, on the genes that show its clusters.

# Separation counts as real from this many standard deviations above chance. It is the best of
# several G, and its distribution has a long right tail.
least_evidence <- 3.75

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

# By how many standard deviations the components split better than chance; NA if G = 1 is forced.
cluster_evidence <- function(found, order, recipe, seed, settings, call) {
  if (identical(settings$G, 1L)) {
    return(NA_real_)
  }
  # Shallow cells scatter more than deep ones, so cells too are judged by their directions alone.
  metric <- if (recipe$view == "plain") "distance" else "correlation"
  rows <- order[evenly_spaced(length(order), most_landmarks)]
  scores <- found$scores[rows, , drop = FALSE] * found$lengths[rows]
  engine_evidence(scores, metric, list(threads = settings$threads, seed = seed), call)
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
