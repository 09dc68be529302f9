# Clusters that are chosen by how well they separate in the embedding, at every resolution.

by_separation <- function() {
  list(
    # More samples show more types, but far fewer than in proportion.
    most_clusters = function(n) min(30, max(9, ceiling(2 * n^(1 / 3)))),
    explore = explore_separation, fit = fit_held, posterior = separation_posterior,
    stability = separation_stability, holds_rows = TRUE
  )
}

# The clusters are learnt on at most this many landmarks, and the other samples are then placed.
most_landmarks <- 4000

# The landmarks are picked from at most this many samples.
most_candidates <- 1e5

explore_separation <- function(embedding, G, settings, call) {
  found <- separate_samples(embedding, G, settings, call)
  collect_garbage(nrow(embedding$components))
  clusters <- found$resolutions$classification
  found$stage$subtypes <- find_subtypes(embedding, clusters, list(), settings, call)
  found
}

separate_samples <- function(embedding, G, settings, call) {
  scores <- embedding$components
  engine <- c(settings[c("threads", "verbose")], seed = embedding$seed)
  candidates <- embedding$order[evenly_spaced(nrow(scores), most_candidates)]
  landmarks <- engine_landmarks(scores, candidates, most_landmarks, engine, call)
  data <- engine_points(scores[landmarks, , drop = FALSE], embedding$prepared$recipe)
  data$pool <- seq_along(landmarks)
  data$whole <- if (!is.null(embedding$whole)) replace(embedding$whole, "rows", list(landmarks))
  search <- search_resolutions(G, data, embedding, engine, settings, call)
  found <- search$found
  G <- search$G
  collect_garbage(nrow(scores))
  placed <- place_samples(scores, lapply(found, `[[`, "rule"), G, settings)

  data$partitions <- unname(lapply(found, `[[`, "labels"))
  has_all <- length(landmarks) == nrow(scores)
  data$view <- if (has_all) embedding$view
  stays <- matrix(1, length(landmarks), length(G), dimnames = list(rownames(data$scores), G))
  stays[, G > 1] <- resampled_stability(data, engine, settings$backend, call)
  list(
    resolutions = c(search$measures, list(
      classification = placed$classification, scoreName = "separation", stability = colMeans(stays),
      reason = search$choice$reason
    )),
    stage = list(
      chosen = search$choice$G, projection = embedding$projection, rules = placed$rules,
      stability = if (has_all) stays[order(landmarks), , drop = FALSE],
      landmarks = if (!has_all) landmarks, seed = embedding$seed, lengths = embedding$lengths
    )
  )
}

# The `classification` of all samples at each G, and the `rules`, with clusters in order of size.
place_samples <- function(scores, rules, G, settings) {
  classification <- matrix(1L, nrow(scores), length(G), dimnames = list(rownames(scores), G))
  for (i in along(rules, "Placing the samples", settings$verbose)) {
    numbered <- number_by_size(engine_classify(scores, rules[[i]], settings$threads), rules[[i]])
    classification[, names(rules)[i]] <- numbered$labels
    rules[[i]] <- numbered$rule
  }
  list(classification = classification, rules = rules)
}

number_by_size <- function(labels, rule) {
  by_size <- order(-tabulate(labels, length(rule$biases)))
  rule <- list(weights = rule$weights[, by_size, drop = FALSE], biases = rule$biases[by_size])
  list(labels = order(by_size)[labels], rule = rule)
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

separation_posterior <- function(fit, x, call) {
  check_can_place(fit, call)
  scores <- engine_project(recipe_view(x, fit$recipe), fit$stage$projection)
  discriminant_posterior(`rownames<-`(scores, rownames(x)), fit$stage, fit$G)
}

check_can_place <- function(fit, call) {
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
}

discriminant_posterior <- function(scores, stage, G) {
  z <- if (G == 1 || nrow(scores) == 0) {
    matrix(1, nrow(scores), G)
  } else {
    engine_discriminant(scores, stage$rules[[as.character(G)]])
  }
  `rownames<-`(z, rownames(scores))
}
