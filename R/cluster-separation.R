# Clusters that are chosen by how well they separate in the embedding, at every resolution.

# The landmarks, on which the clusters are learnt, are picked from at most this many samples.
most_candidates <- 1e5

# Each resample of a large study costs more, and its clusters vary less.
resamples <- c(small = 30L, large = 10L)
largest_small_study <- 1000

resample_count <- function(n) resamples[[if (n <= largest_small_study) "small" else "large"]]

separate_samples <- function(embedding, G, strategy, settings, call) {
  scores <- embedding$components
  engine <- c(settings[c("threads", "verbose")], seed = embedding$seed)
  candidates <- embedding$order[evenly_spaced(nrow(scores), most_candidates)]
  landmarks <- engine_landmarks(scores, candidates, most_landmarks, engine, call)
  data <- scored_points(scores[landmarks, , drop = FALSE], strategy)
  data$pool <- seq_along(landmarks)
  search <- search_resolutions(G, data, embedding, strategy, engine, settings, call)
  found <- search$found
  G <- search$G
  collect_garbage(nrow(scores))
  placed <- place_samples(scores, lapply(found, `[[`, "rule"), G, settings)

  data$partitions <- unname(lapply(found, `[[`, "labels"))
  has_all <- length(landmarks) == nrow(scores)
  data$view <- if (has_all) embedding$view
  stays <- matrix(1, length(landmarks), length(G), dimnames = list(rownames(data$scores), G))
  resampled <- resample_partitions(data, engine, settings$backend, call)
  stays[, G > 1] <- resampled$stays
  choose <- strategy$rule_for_clusters(nrow(scores))
  list(
    resolutions = c(search$measures, list(
      classification = placed$classification, scoreName = "separation", stability = colMeans(stays),
      support = resolution_support(G, resampled, embedding$evidence$support, choose),
      reason = search$choice$reason
    )),
    stage = list(
      chosen = search$choice$G, projection = embedding$projection, rules = placed$rules,
      stability = if (has_all) stays[order(landmarks), , drop = FALSE],
      landmarks = if (!has_all) landmarks, seed = embedding$seed, lengths = embedding$lengths,
      samples = data$samples, splits = embedding$splits,
      dependent = embedding$evidence$dependent
    ),
    candidates = list(classification = placed$classification, assured = list())
  )
}

# The `scores` as `engine_resolutions()` takes them.
scored_points <- function(scores, strategy) {
  list(scores = scores, samples = strategy$samples, noisy = strategy$is_noisy(nrow(scores)))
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

# The resolutions `found`, the `G` that they reach, their `measures`, and the `choice` among them.
# The search goes on upwards for as long as its largest G is the best.
search_resolutions <- function(G, data, embedding, strategy, engine, settings, call) {
  n <- nrow(embedding$components)
  choose <- strategy$rule_for_clusters(n)
  kinds <- c("score", "silhouette", "modularity", "conductance")
  found <- list()
  more <- G
  while (length(more) > 0) {
    G <- union(G, more)
    found <- c(found, find_resolutions(more[more > 1], data, engine, settings$backend, call))
    reached <- reached_resolutions(G, c(1, names(found)), call)
    measure <- function(name) c("1" = NA, vapply(found, `[[`, 0, name))[as.character(reached)]
    measures <- lapply(rlang::set_names(kinds), measure)
    measures$evidence <- embedding$evidence$excess
    choice <- choose(measures, reached)
    more <- further_resolutions(G, choice$G, n, settings)
  }
  list(found = found, G = reached, measures = measures, choice = choice)
}

# Part of the embedding is clustered afresh, many times. That shows how often each sample stays with
# its cluster, and how often each G is chosen.

# Each has a column for each of the data's `partitions`. `stays` has a row for each row of its
# `scores`, and `score` and `conductance` have one for each resample.
resample_partitions <- function(data, engine, backend, call) {
  if (length(data$partitions) == 0) {
    return(list(stays = numeric()))
  }
  times <- resample_count(length(data$pool))
  shares <- spread_work(seq_len(times), engine_stability, data, engine, backend, call)
  part <- function(name) lapply(shares, `[[`, name)
  by_resample <- function(name) matrix(unlist(part(name)), nrow = times, byrow = TRUE)
  list(
    stays = Reduce(`+`, part("stays")) / times, score = by_resample("score"),
    conductance = by_resample("conductance")
  )
}

# The share of resamples that choose each `G`. The share that is `clustered` passes the test for any
# clusters, and is dealt out by the same rule that `choose`s for the whole data.
resolution_support <- function(G, resampled, clustered, choose) {
  several <- G[G > 1]
  if (length(G) == 1) {
    return(stats::setNames(1, G))
  }
  chosen <- vapply(seq_len(nrow(resampled$score)), function(i) {
    score <- resampled$score[i, ]
    # Where every split has a cluster that is too small, the fewest clusters are the least wrong.
    measures <- list(
      score = replace(score, is.na(score), -Inf), conductance = resampled$conductance[i, ],
      evidence = Inf
    )
    choose(measures, several)$G
  }, 0)
  shares <- tabulate(match(chosen, several), length(several)) / length(chosen)
  stats::setNames(if (G[1] == 1) c(1 - clustered, clustered * shares) else shares, G)
}

# Every sample's stability at one resolution. Where landmarks stood for the samples, it is worked
# out here, for this G alone, from the same resamples of the landmarks.
separation_stability <- function(partition, G, strategy, settings, call) {
  stage <- partition$stage
  if (is.null(stage[["landmarks"]])) {
    return(stored_stability(partition, G))
  }
  labels <- partition$resolutions$classification[, as.character(G)]
  collect_garbage(length(labels))
  data <- scored_points(partition$components, strategy)
  data[c("samples", "pool", "partitions")] <- list(stage$samples, stage$landmarks, list(labels))
  engine <- c(settings[c("threads", "verbose")], seed = stage$seed)
  stays <- if (G > 1) resample_partitions(data, engine, NULL, call)$stays else 1
  stats::setNames(rep_len(stays, length(labels)), names(labels))
}

stored_stability <- function(partition, G, ...) partition$stage$stability[, as.character(G)]
