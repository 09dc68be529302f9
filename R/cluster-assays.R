# Several assays are clustered by separation, as one wide matrix is. Besides, the samples that lack
# an assay are placed by the vote of their donors, and each assay is clustered alone.

# `stage$assays` has the `lenders` that new samples borrow from; the `rows` that borrowed, and their
# components at each of the donors' `turns`; and the clusters of each assay `alone`.
explore_assays <- function(embedding, G, strategy, settings, call) {
  found <- separate_samples(embedding, G, strategy, settings, call)
  found$stage$assays <- c(embedding["lenders"], find_borrowers(embedding, settings))
  if (length(found$stage$assays$rows) > 0) found <- place_borrowers(found, strategy, settings, call)

  joint <- found$resolutions$classification
  G <- as.integer(colnames(joint))
  alone <- lapply(embedding$lenders, cluster_alone, embedding, G, strategy, settings, call)
  found$stage$assays$alone <- alone
  # What one assay shows may be drowned in the join, and is still a subtype. So each assay's
  # clusters are candidates, with the nearest donor's label for a sample that lacks it.
  for (name in names(embedding$donors)) {
    donors <- embedding$donors[[name]]
    alone[[name]][donors$rows, ] <- alone[[name]][donors$from[, 1], ]
  }
  candidates <- do.call(cbind, c(unname(alone), list(joint)))
  strongest <- lapply(Filter(function(labels) "2" %in% colnames(labels), alone), `[`, TRUE, "2")
  found$candidates <- list(classification = candidates, assured = strongest)
  found
}

# The user's own coordinates have no projection, and need no borrowing.
find_borrowers <- function(embedding, settings) {
  rows <- sort(unique(unlist(lapply(embedding$donors, `[[`, "rows"), use.names = FALSE)))
  if (length(rows) > 0 && !is.null(embedding$projection)) {
    x <- embedding$prepared$problem$data
    list(rows = rows, turns = borrowed_components(
      x[rows, , drop = FALSE], x, embedding$prepared$recipe, embedding$lenders,
      embedding$projection, settings$threads
    ))
  }
}

# Moves the samples that borrowed to where their donors vote for, at every G.
place_borrowers <- function(found, strategy, settings, call) {
  rows <- found$stage$assays$rows
  for (G in names(found$stage$rules)) {
    z <- voted_posterior(found$stage$assays$turns, found$stage, as.integer(G))
    before <- found$resolutions$classification[, G]
    labels <- replace(before, rows, row_argmax(z))
    # A cluster needs two samples, so one that the vote would leave with fewer keeps its own.
    while (any(is_small <- tabulate(labels, ncol(z))[before] < 2 & labels != before)) {
      labels[is_small] <- before[is_small]
    }
    numbered <- number_by_size(labels, found$stage$rules[[G]])
    found$resolutions$classification[, G] <- numbered$labels
    found$stage$rules[[G]] <- numbered$rule
    if (!is.null(found$stage[["stability"]])) {
      stays <- assays_stability(found, ncol(z), strategy, settings, call)
      found$resolutions$stability[G] <- mean(stays)
    }
  }
  found
}

# A sample whose donors disagree is no more stable than their vote is clear.
assays_stability <- function(partition, G, strategy, settings, call) {
  stays <- separation_stability(partition, G, strategy, settings, call)
  rows <- partition$stage$assays$rows
  if (length(rows) > 0) {
    z <- voted_posterior(partition$stage$assays$turns, partition$stage, G)
    labels <- partition$resolutions$classification[rows, as.character(G)]
    stays[rows] <- pmin(stays[rows], z[cbind(seq_along(rows), labels)])
  }
  stays
}

# One assay's clusters, with a column for each `G` that it reaches and NA for the samples that lack
# it. As in the join, bulk samples are compared by their directions.
cluster_alone <- function(assay, embedding, G, strategy, settings, call) {
  scores <- assay$scores
  if (views[[embedding$prepared$recipe$view]]$metric == "correlation" && ncol(scores) > 2) {
    scores <- scores / pmax(sqrt(rowSums(scores^2)), .Machine$double.xmin)
  }
  engine <- c(settings[c("threads", "verbose")], seed = embedding$seed)
  landmarks <- engine_landmarks(scores, seq_len(nrow(scores)), most_landmarks, engine, call)
  data <- scored_points(scores[landmarks, , drop = FALSE], strategy)
  found <- find_resolutions(G[G > 1 & G <= nrow(scores) / 2], data, engine, settings$backend, call)
  n <- nrow(embedding$components)
  place <- function(one) scatter(engine_classify(scores, one$rule, settings$threads), assay$rows, n)
  vapply(found, place, integer(n))
}

fit_assays <- function(partition, G, settings, call) {
  fit <- fit_held(partition, G, settings, call)
  borrowed <- partition$stage$assays
  if (length(borrowed$rows) > 0) {
    fit$z[borrowed$rows, ] <- voted_posterior(borrowed$turns, partition$stage, G)
    fit$uncertainty[] <- 1 - fit$z[cbind(seq_len(fit$n), fit$classification)]
  }
  fit$assays <- assay_table(partition, G, settings)
  fit
}

assays_posterior <- function(fit, x, call) {
  check_can_place(fit, call)
  stage <- fit$stage
  lenders <- stage$assays$lenders
  turns <- borrowed_components(x, kept_values(fit), fit$recipe, lenders, stage$projection, 1L)
  z <- voted_posterior(turns, stage, fit$G)
  # Nothing is known of a sample without any assay, and its donors are arbitrary.
  empty <- rowSums(!is.na(x)) == 0
  z[empty, ] <- rep(tabulate(fit$classification, fit$G) / fit$n, each = sum(empty))
  z
}

# What each of several assays adds to a fit.

# `fit$assays` at the resolution `G`.
assay_table <- function(partition, G, settings) {
  labels <- partition$resolutions$classification[, as.character(G)]
  stored <- partition$stage$assays
  separations <- vapply(stored$lenders, separation, 0, labels, G)
  agreement <- function(alone) {
    if (G %in% colnames(alone)) adjusted_rand(alone[, as.character(G)], labels) else NA_real_
  }
  data.frame(
    assay = names(separations), samples = lengths(lapply(stored$lenders, `[[`, "rows")),
    variables = lengths(assay_columns(partition$recipe)),
    weight = partition$recipe$assay_weights, share = separations / sum(separations),
    agreement = vapply(stored$alone, agreement, 0), row.names = NULL
  )
}

# The sum of squares of an assay's scores between the clusters; or all of it, if there is only one.
separation <- function(assay, labels, G) {
  labels <- labels[assay$rows]
  if (G == 1) sum(assay$scores^2) else sum(rowsum(assay$scores, labels)^2 / c(table(labels)))
}

# Of two partitions, on the samples that both have: 1 if they are the same, and 0 by chance.
adjusted_rand <- function(one, other) {
  counts <- table(one, other)
  pairs <- function(counts) sum(choose(counts, 2))
  margins <- c(pairs(rowSums(counts)), pairs(colSums(counts)))
  expected <- prod(margins) / pairs(sum(counts))
  (pairs(counts) - expected) / (mean(margins) - expected)
}
