# The calls into Rust that summarise, embed and cluster prepared values. Their `settings` have
# `threads`, `verbose` and, where they draw at random, the `seed`.

# `crossprod(design, block)` as `cross`, and each column's sum of `squares`, over the observed
# values. `lost` is 0, or for each column `crossprod(design)` over the rows in which it is missing.
engine_moments <- function(block, design = matrix(1, nrow(block), 1)) {
  data <- if (is_sparse_block(block)) list(block = block) else engine_table(block)
  engine_value(.Call(wrap__moments, c(data, list(design = design))))
}

# Of the observed values of a plain matrix: each column's `lowest` and `highest`, and whether all
# are `whole`; and each row's `smallest` positive value, or Inf. In scaled counts that is one read.
engine_extremes <- function(x) engine_value(.Call(wrap__extremes, engine_table(x)))

# How the samples of centred `values` are compared: on which `columns`, with what `weights` and by
# which `metric`. The engine takes a plain matrix's `rows` in the order given.
engine_view <- function(values, columns = seq_len(ncol(values)), weights = rep(1, length(columns)),
                        metric = "distance", rows = seq_len(nrow(values))) {
  table <- engine_table(values, columns)
  if (is_sparse_values(values)) table$scales <- table$scales * weights
  list(table = table, rows = rows, weights = weights, metric = metric)
}

# Up to 30 components: their `projection` and `scores`, the `total_variance`, and the `lengths`
# that the rows were divided by.
engine_components <- function(view, threads = 1L, verbose = FALSE, call = NULL) {
  started <- .Call(wrap__start_components, c(view, threads = threads))
  await(started, "Finding components", verbose, call)
}

engine_project <- function(view, projection, threads = 1L) {
  await(.Call(wrap__start_projecting, c(view, projection, threads = threads)))
}

# The `test` has the `scores`, their `metric`, any `mixing` of the samples' noise, and the `line`
# from which there are clusters.
engine_evidence <- function(test, settings, call) {
  await(.Call(wrap__start_evidence, c(test, settings)), call = call)
}

# Of the rows in `order`, about `count` among which rare types are well represented.
engine_landmarks <- function(scores, order, count, settings, call) {
  data <- list(scores = scores, order = order, count = as.integer(count))
  await(.Call(wrap__start_landmarks, c(data, settings)), call = call)
}

# `data` has the `scores`; whether its `samples` are scored as "bulk" or "cells"; and whether the
# scores are so `noisy` that the graph is built on shrunk ones.
engine_resolutions <- function(G, data, settings, call = NULL) {
  started <- .Call(wrap__start_resolutions, c(list(G = G), data, settings))
  await(started, "Clustering the samples", settings$verbose, call)
}

# For each row and each of the data's `partitions`, in how many of the `resamples` it `stays`; and
# the `score` and `conductance` at each partition's G, resample after resample. They are drawn from
# the data's `pool` of rows.
engine_stability <- function(resamples, data, settings, call = NULL) {
  request <- list(G = vapply(data$partitions, max, 0L), resamples = resamples)
  started <- .Call(wrap__start_stability, c(request, data, settings))
  await(started, "Resampling", settings$verbose, call)
}

engine_classify <- function(scores, rule, threads) {
  await(.Call(wrap__start_classifying, c(list(scores = scores, threads = threads), rule)))
}

engine_discriminant <- function(scores, rule) {
  engine_value(.Call(wrap__discriminant_posterior, c(list(scores = scores), rule)))
}

# The cluster of each row of `scores`, which still hold the effects of the numbered `batches`. The
# clusters are learnt on the rows in `sample`, in that order.
engine_shared_clusters <- function(scores, batches, sample, settings, call) {
  data <- list(scores = scores, batches = batches, sample = sample, threads = settings$threads)
  await(.Call(wrap__start_shared_clusters, data), "Matching the batches", settings$verbose, call)
}

# A column for each combination of the components that is left. The `cells` have `scores` and
# numbered `batches`, and the batches' `effects` are on the genes that have the `loadings`.
engine_axes_without_splits <- function(cells, seed, settings, call) {
  data <- c(cells, seed = seed, threads = settings$threads)
  await(.Call(wrap__start_dropping_splits, data), "Matching the batches", settings$verbose, call)
}

# Each of the `assays` has the scores of the `borrowers` and the `lenders`, NA where they lack it.
# Gives a row for each borrower, with its `count` nearest lenders.
engine_donors <- function(assays, count, threads) {
  data <- list(assays = assays, count = as.integer(count), threads = threads)
  matrix(await(.Call(wrap__start_donors, data)), ncol = count, byrow = TRUE)
}

# For each row of `donors`, a row like the lenders' `values`, with a donor's `patterns`.
engine_stand_ins <- function(values, patterns, donors, seed, threads) {
  donors <- unname(split(donors, row(donors)))
  data <- list(values = values, patterns = patterns, donors = donors, seed = seed)
  await(.Call(wrap__start_stand_ins, c(data, threads = threads)))
}

# A row for each pair of clusters, `first` and `second`: how many samples lie `between` them and
# `beside` that in a band as wide, the `elongation` of the two along the line that joins them,
# and the share of their samples that form a `bridge` in the middle third of that line.
engine_borders <- function(scores, labels, crossing) {
  data <- list(scores = scores, labels = as.integer(labels), crossing = crossing)
  list2DF(engine_value(.Call(wrap__cluster_borders, data)))
}

engine_outlying_rows <- function(x) engine_value(.Call(wrap__outlying_rows, list(x = x)))

# One skewed or heavy-tailed population: its `gain` in BIC over a Gaussian for each row, and the
# `columns` that it straightens. NULL if it cannot be fitted.
engine_skew <- function(x) engine_value(.Call(wrap__table_skew, list(x = x)))

# For each subtype of some `rows` and `columns`, best first: the `votes` and `threshold` of its
# rule, its `genes`, whether it is `distinct`, its `sharpness` and its `stability`. Genes are places
# in `columns`. `samples` has two lists of those rows' labels, the `assured` and the `others`, and
# any `mixing` of their noise.
engine_subtypes <- function(values, rows, columns, samples, seed, settings, call) {
  data <- c(samples, list(
    table = engine_table(values, columns), rows = rows, seed = seed, threads = settings$threads
  ))
  await(.Call(wrap__start_subtypes, data), "Finding subtypes", settings$verbose, call)
}
