# Variables that are measured in one group of samples and in no other, as the proteins of one
# subtype are. What they tell is in where they are missing, which the values alone would pass over.
# But batches that each measured other proteins look the same. So being missing counts only if the
# values show no clusters of their own.

# A group needs this many variables. Fewer are missing together by chance.
fewest_absent <- 10

# The samples that have a variable, and those that lack it, must be this many, and one in so many.
fewest_on_a_side <- c(count = 4, one_in = 20)

# Each variable's pattern of missing values is compared with those of at most this many others.
most_probed_patterns <- 1000

# Two patterns match if they correlate a `margin` beyond the most that chance gives, within bounds.
matching_correlation <- c(margin = 0.1, least = 0.7, most = 0.9)

# A variable needs this many more matches than chance gives at this level, over all variables.
extra_matches <- 3
matches_level <- 0.01

# "Not detected" is this many standard deviations below the mean. That makes a clear marker, but not
# one that outweighs all others.
undetected_depth <- 4

# `logged` is the pilot block. Gives the `absent` variables, as their `index` and the `values` that
# stand for "not detected", and the `cautions`.
learn_absent <- function(logged, settings, call) {
  index <- if (anyNA(logged)) missing_in_groups(is.na(logged))
  if (length(index) < fewest_absent) {
    return(NULL)
  }
  spreads <- column_spreads(logged)
  counts <- !has_clusters(logged, setdiff(which(spreads > 0), index), spreads, settings, call)
  drop <- undetected_depth * stats::median(spreads, na.rm = TRUE)
  values <- colMeans(logged[, index], na.rm = TRUE) - drop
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

# The variables that are missing in the same samples as several others, and as more than by chance.
missing_in_groups <- function(is_missing) {
  is_missing <- is_missing[rowMeans(is_missing) < 1, , drop = FALSE]
  n <- nrow(is_missing)
  missing <- colSums(is_missing)
  fewest <- max(fewest_on_a_side[["count"]], n / fewest_on_a_side[["one_in"]])
  suspects <- which(pmin(missing, n - missing) >= fewest)
  if (length(suspects) < fewest_absent) {
    return(NULL)
  }
  patterns <- scale(is_missing[, suspects]) / sqrt(n - 1)
  probes <- patterns[, evenly_spaced(length(suspects), most_probed_patterns)]
  least <- clamp(
    sqrt(2 * log(ncol(probes)) / n) + matching_correlation[["margin"]],
    matching_correlation[["least"]], matching_correlation[["most"]]
  )
  # Few samples allow few patterns, so some agree by chance.
  expected <- ncol(probes) * stats::pnorm(-least * sqrt(n - 1))
  partners <- rowSums(crossprod(patterns, probes) > least)
  by_chance <- stats::qpois(1 - matches_level / length(suspects), expected)
  unname(suspects[partners > by_chance + extra_matches])
}

has_clusters <- function(logged, usable, spreads, settings, call) {
  usable <- usable[colMeans(is.na(logged[, usable, drop = FALSE])) < 0.5]
  if (length(usable) <= widest_table) {
    return(FALSE)
  }
  x <- logged[, utils::head(usable[order(-spreads[usable])], default_features)]
  x <- centre_columns(x)
  x <- x[canonical_order(x), ]
  weights <- feature_weights(ncol(x), nrow(x))
  found <- engine_components(engine_view(x, weights = weights, metric = "correlation"), call = call)
  evidence <- cluster_evidence(found, seq_len(nrow(x)), "dense", seed = 1L, settings$threads, call)
  isTRUE(evidence$excess > least_evidence)
}

# A sample without any value stays empty. So does a variable that a new source is `lacking`.
fill_absent <- function(block, absent, lacking) {
  if (is.null(absent)) {
    return(block)
  }
  undetected <- is.na(block[, absent$index, drop = FALSE]) & rowSums(!is.na(block)) > 0
  undetected[, absent$index %in% lacking] <- FALSE
  places <- which(undetected, arr.ind = TRUE)
  block[cbind(places[, 1], absent$index[places[, 2]])] <- absent$values[places[, 2]]
  block
}
