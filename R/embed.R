# The third stage: from prepared values to coordinates, and the `projection` that places new
# samples. The `method` says how the next stage partitions them.

embed_samples <- function(prepared, settings, call) {
  check_stage(prepared, "prepared")
  if (!is.null(settings$assays)) return(embed_assays(prepared, settings, call))
  prepared <- correct_batches(prepared, settings, call)
  embed <- if (!is.null(prepared$coordinates)) {
    embed_given
  } else {
    switch(prepared$recipe$kind, table = embed_table, wide = embed_wide)
  }
  drop_batch_splits(embed(prepared, settings, call), settings, call)
}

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

recipe_view <- function(x, recipe, rows = seq_len(nrow(x))) {
  metric <- if (recipe$view == "dense") "correlation" else "distance"
  engine_view(partly_levelled(x, recipe), recipe$compared, recipe$weights, metric, rows)
}

# As `engine_components()`, with the samples in their own order, and each component's `shares` of
# the variance.
find_components <- function(view, names, settings, call) {
  collect_garbage(length(view$rows))
  found <- engine_components(view, settings$threads, settings$verbose, call)
  if (is.unsorted(view$rows)) {
    back <- order(view$rows)
    found[c("scores", "lengths")] <- list(found$scores[back, , drop = FALSE], found$lengths[back])
  }
  dimnames(found$scores) <- list(names, sprintf("PC%d", seq_len(ncol(found$scores))))
  found$shares <- engine_moments(found$scores)$squares / nrow(found$scores) / found$total_variance
  names(found$shares) <- colnames(found$scores)
  found
}

# An order of the rows that depends on their values, so that the order in which they came cannot
# matter.
canonical_order <- function(x) order(signif(rowSums(x^2, na.rm = TRUE), 10))
