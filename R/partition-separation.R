# Clusters that are chosen by how well they separate in the embedding, at every resolution.

by_separation <- function() {
  list(
    # More samples show more types, but far fewer than in proportion.
    most_clusters = function(n) min(30, max(9, ceiling(2 * n^(1 / 3)))),
    explore = explore_separation, fit = fit_held, posterior = separation_posterior,
    holds_rows = TRUE
  )
}

explore_separation <- function(embedding, G, settings, call) {
  data <- list(
    scores = embedding$components[embedding$order, , drop = FALSE],
    samples = if (embedding$prepared$recipe$view == "sparse") "cells" else "bulk"
  )
  engine <- c(settings[c("threads", "verbose")], seed = embedding$seed)
  found <- find_resolutions(G[G > 1], data, engine, settings$backend, call)
  G <- reached_resolutions(G, c(1, names(found)), call)

  n <- nrow(data$scores)
  by_resolution <- function(columns, alone) {
    all <- matrix(alone, n, length(G), dimnames = list(rownames(embedding$components), G))
    all[embedding$order, G > 1] <- columns
    all
  }
  data[c("partitions", "view")] <- list(unname(lapply(found, `[[`, "labels")), embedding$view)
  stays <- by_resolution(separation_stability(data, engine, settings$backend, call), 1)
  scores <- function(name) c("1" = NA, vapply(found, `[[`, 0, name))[as.character(G)]
  resolutions <- list(
    classification = by_resolution(as.integer(unlist(data$partitions)), 1L),
    score = scores("score"), scoreName = "separation", stability = colMeans(stays),
    silhouette = scores("silhouette"), modularity = scores("modularity"),
    evidence = embedding$evidence
  )
  choice <- choose_by_separation(resolutions, G)
  list(
    resolutions = c(resolutions, reason = choice$reason),
    stage = list(
      chosen = choice$G, stability = stays, projection = embedding$projection,
      rules = lapply(found, `[[`, "rule"),
      subtypes = find_subtypes(embedding, resolutions$classification, settings, call)
    )
  )
}

# Those that the samples allow, named and sorted by their G.
find_resolutions <- function(G, data, engine, backend, call) {
  if (length(G) == 0 || ncol(data$scores) == 0) {
    return(list())
  }
  found <- flatten(spread_work(G, engine_resolutions, data, engine, backend, call))
  names(found) <- vapply(found, function(one) length(one$rule$biases), 0L)
  found[order(as.integer(names(found)))]
}

reached_resolutions <- function(G, reached, call) {
  if (!any(G %in% reached)) {
    abort(
      c(
        "The samples cannot be split into {list_some(G, identity, last = ' or ')} clusters.",
        i = "Each cluster needs two samples, and samples that are alike stay together. Try a smaller
             {.arg G}."
      ),
      "fit", call
    )
  }
  G[G %in% reached]
}

separation_stability <- function(data, engine, backend, call) {
  if (length(data$partitions) == 0) {
    return(numeric())
  }
  # Each resample of a large study costs more, and its clusters vary less.
  times <- if (nrow(data$scores) <= 1000) 30L else 10L
  Reduce(`+`, spread_work(seq_len(times), engine_stability, data, engine, backend, call)) / times
}

separation_posterior <- function(fit, x, call) {
  if (is.null(fit$stage$projection)) {
    abort(
      c(
        "This fit clustered the coordinates given as {.arg embedding}, so it cannot place new
         samples.",
        i = "Embed the old and the new samples together and fit them all, or fit without
             {.arg embedding}."
      ),
      "embedding", call
    )
  }
  scores <- engine_project(recipe_view(x, fit$recipe), fit$stage$projection)
  discriminant_posterior(`rownames<-`(scores, rownames(x)), fit$stage, fit$G)
}

discriminant_posterior <- function(scores, stage, G) {
  z <- if (G == 1 || nrow(scores) == 0) {
    matrix(1, nrow(scores), G)
  } else {
    engine_discriminant(scores, stage$rules[[as.character(G)]])
  }
  `rownames<-`(z, rownames(scores))
}
