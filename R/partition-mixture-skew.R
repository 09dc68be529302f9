# A Gaussian mixture covers whatever is not Gaussian with more clusters. So a table's clusters must
# also do better than one population that is skewed or has heavy tails, and one row may not sway
# them.

# 0 for an outlying row and 1 for the others, or NULL if there is none. An outlier swells the
# standard deviation by which its column was divided, so the columns are scaled again without their
# ends.
outlier_weights <- function(x) {
  spreads <- apply(x, 2, function(values) diff(stats::quantile(values, c(0.1, 0.9), na.rm = TRUE)))
  if (nrow(x) < fewest_to_judge || !any(spreads > 0)) {
    return(NULL)
  }
  x <- x[, spreads > 0, drop = FALSE]
  x <- scale(x, apply(x, 2, stats::median, na.rm = TRUE), spreads[spreads > 0])
  rows <- engine_outlying_rows(replace(x, is.na(x), 0))
  if (length(rows) > 0) replace(rep(1, nrow(x)), rows, 0)
}

# Fewer rows say little about a table's shape, and more add only time.
fewest_to_judge <- 15
most_to_judge <- 3000

# Below this share of the mixture's gain in BIC, skew is no explanation of the clusters.
least_skew_share <- 0.75

# The rival of the mixtures with these `bic`, by G. It is a result of `engine_skew()`, with the
# `share` of the best mixture's gain that it matches, or NULL if that is small.
skewed_rival <- function(x, weights, bic) {
  gain <- max(bic) - bic["1"]
  used <- (weights %||% rep(1, nrow(x))) > 0
  rows <- judged_rows(x, used)
  if (!isTRUE(gain > 0) || length(rows) < fewest_to_judge) {
    return(NULL)
  }
  skew <- engine_skew(x[rows, , drop = FALSE])
  share <- unname(skew$gain * sum(used) / gain)
  if (isTRUE(share >= least_skew_share)) c(skew, list(share = share, rows = rows))
}

judged_rows <- function(x, used) {
  rows <- intersect(canonical_order(x), which(used & stats::complete.cases(x)))
  rows[evenly_spaced(length(rows), most_to_judge)]
}

# Whether the `skew` explains the clusters away. Classes that are skewed themselves look like one
# skewed population too, so the straightened table must also show no gap and no mixture.
is_one_population <- function(x, skew, labels, settings, call) {
  if (is.null(skew) || skew$share < 1) {
    return(FALSE)
  }
  x <- x[skew$rows, , drop = FALSE]
  straight <- straighten(x, skew)
  if (has_gap(x, labels[skew$rows]) || has_gap(straight, labels[skew$rows])) {
    return(FALSE)
  }
  settings$verbose <- FALSE
  length(skew$columns) == 0 ||
    which.max(best_bic(table_grid(straight, 1:3, NULL, settings, call))) == 1
}

straighten <- function(x, skew) {
  x[, skew$columns] <- asinh(scale(x[, skew$columns, drop = FALSE], skew$centres, skew$scales))
  scale(x)[, , drop = FALSE]
}

# Whether the clusters fall into sets with a gap between them.
has_gap <- function(x, labels) {
  borders <- engine_borders(engine_components(engine_view(x))$scores, labels, "discriminant")
  borders <- borders[borders$beside > 1, ]
  sets <- join_clusters(borders[borders$between > most_gap_density[["direct"]] * borders$beside, ])
  nrow(borders) > 0 && !any(lengths(sets) == length(union(borders$first, borders$second)))
}
