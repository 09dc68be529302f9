# Variables that are measured in one group of samples and in no other, as the proteins of one
# subtype are. What they tell is in their gaps, which the values alone would pass over. But batches
# that each measured other proteins leave the same gaps. So the gaps count only if the values show
# no clusters of their own.

# `logged` is the pilot block. Gives the `absent` variables, as their `index` and the `values` that
# stand for "not detected", and the `cautions`.
learn_absent <- function(logged, recipe, settings, call) {
  index <- if (anyNA(logged) && recipe$shape == "dense") grouped_gaps(is.na(logged))
  if (length(index) < 10) {
    return(NULL)
  }
  spreads <- column_spreads(logged)
  counts <- !has_clusters(logged, setdiff(which(spreads > 0), index), spreads, settings, call)
  # Four standard deviations make a clear marker, but not one that outweighs all others.
  values <- colMeans(logged[, index], na.rm = TRUE) - 4 * stats::median(spreads, na.rm = TRUE)
  cautions <- caution("grouped_gaps", c(
    "{format_count(length(index))} variables are not missing at random, but in the same groups of
     samples: {list_places(colnames(logged), index)}.",
    if (counts) {
      "They were taken to be below the detection limit there. If those groups are batches, give
       them as {.arg adjust}, or leave these variables out."
    } else {
      "Their gaps were ignored, as the values show clusters. If a gap means \"below the detection
       limit\", replace it with a low value."
    }
  ))
  list(absent = if (counts) list(index = index, values = unname(values)), cautions = cautions)
}

# The variables whose `gaps` match those of several others, and of more than they would by chance.
grouped_gaps <- function(gaps) {
  gaps <- gaps[rowMeans(gaps) < 1, , drop = FALSE]
  n <- nrow(gaps)
  missing <- colSums(gaps)
  suspects <- which(pmin(missing, n - missing) >= max(4, n / 20))
  if (length(suspects) < 10) {
    return(NULL)
  }
  patterns <- scale(gaps[, suspects]) / sqrt(n - 1)
  probes <- patterns[, evenly_spaced(length(suspects), 1000)]
  least <- max(0.7, min(0.9, sqrt(2 * log(ncol(probes)) / n) + 0.1))
  # Few samples allow few patterns, so some agree by chance.
  expected <- ncol(probes) * stats::pnorm(-least * sqrt(n - 1))
  partners <- rowSums(crossprod(patterns, probes) > least)
  unname(suspects[partners > 3 + stats::qpois(1 - 0.01 / length(suspects), expected)])
}

has_clusters <- function(logged, usable, spreads, settings, call) {
  usable <- usable[colMeans(is.na(logged[, usable, drop = FALSE])) < 0.5]
  if (length(usable) <= widest_table) {
    return(FALSE)
  }
  x <- logged[, utils::head(usable[order(-spreads[usable])], default_features)]
  x <- less_by_column(x, colMeans(x, na.rm = TRUE))
  x <- x[canonical_order(x), ]
  weights <- feature_weights(ncol(x), nrow(x))
  found <- engine_components(engine_view(x, weights = weights, metric = "correlation"), call = call)
  run <- list(threads = settings$threads)
  evidence <- cluster_evidence(found, seq_len(nrow(x)), list(view = "dense"), 1L, run, call)
  isTRUE(evidence > least_evidence)
}

# A sample without any value stays empty. So does a variable that a new source is `lacking`.
fill_absent <- function(block, absent, lacking) {
  if (is.null(absent)) {
    return(block)
  }
  gaps <- is.na(block[, absent$index, drop = FALSE]) & rowSums(!is.na(block)) > 0
  gaps[, absent$index %in% lacking] <- FALSE
  places <- which(gaps, arr.ind = TRUE)
  block[cbind(places[, 1], absent$index[places[, 2]])] <- absent$values[places[, 2]]
  block
}
