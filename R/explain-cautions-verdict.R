# Doubts about whether there are clusters at all, and the rows that every check reads.

# Enough of the rows, and of each cluster's, to judge by. So a check takes no longer on a large fit.
most_checked_rows <- 3000
fewest_checked_of_a_cluster <- 50

# The test's own noise, in standard deviations, and the usual bound for strong evidence by BIC.
close_evidence <- 0.75
close_bic <- 6

check_verdict <- function(fit) {
  if (holds_rows(fit)) {
    check_evidence(fit)
  } else {
    check_skew(fit) %||% check_missed_clusters(fit) %||% check_bic_lead(fit)
  }
}

# A table has `stage$evidence` only if BIC chose one cluster.
check_missed_clusters <- function(fit) {
  evidence <- fit$stage[["evidence"]]
  if (isTRUE(evidence >= least_evidence) && fit$G == 1) {
    caution("missed", c(
      "BIC prefers one cluster, but the samples split {sprintf('%.1f', evidence)} standard
       deviations better than chance. BIC can miss clusters that differ in few of the variables.",
      "For {count_of(best_split(fit), 'cluster')}, {way_to_resolution(fit, best_split(fit))}. Or
       choose them by separation, with {.code shape = \"dense\"}."
    ))
  }
}

check_evidence <- function(fit) {
  evidence <- fit$resolutions$evidence
  if (is.na(evidence)) {
    return(NULL)
  }
  found <- sprintf(
    "the samples split %.1f standard deviations better than chance, where %s are needed",
    evidence, least_evidence
  )
  if (abs(evidence - least_evidence) < close_evidence) {
    close_call(fit, found)
  } else if (evidence < least_evidence && fit$G > 1) {
    forced_clusters(fit, found)
  }
}

check_bic_lead <- function(fit) {
  bic <- fit$resolutions$score
  if (length(bic) < 2 || names(bic)[1] != "1") {
    return(NULL)
  }
  lead <- max(bic[-1]) - bic[[1]]
  if (abs(lead) < close_bic) {
    close_call(fit, sprintf("their BIC differs by only %.1f", abs(lead)))
  } else if (lead < 0 && fit$G > 1 && !isTRUE(fit$stage[["evidence"]] >= least_evidence)) {
    forced_clusters(fit, sprintf("one cluster has a BIC that is better by %.0f", -lead))
  }
}

close_call <- function(fit, found) {
  other <- if (fit$G == 1) best_split(fit) else 1
  if (length(other) == 1) {
    caution("close", c(
      "It is a close call between one cluster and several: {found}.",
      "The other reading is {count_of(other, 'cluster')}: {way_to_resolution(fit, other)}."
    ))
  }
}

forced_clusters <- function(fit, found) {
  caution("forced", c(
    "There may be no clusters, though {fit$G} were asked for: {found}.",
    "Any data can be cut into clusters. For one cluster, {way_to_resolution(fit, 1)}."
  ))
}

# The G above 1 with the best score, if any was tried.
best_split <- function(fit) {
  score <- fit$resolutions$score
  as.integer(names(which.max(score[names(score) != "1"])))
}

way_to_resolution <- function(fit, G) {
  is_kept <- G %in% colnames(fit$resolutions$classification)
  sprintf(if (is_kept) "see `update(fit, G = %d)`" else "fit again with `G = %d`", G)
}

# `stage$skew` is there only if skew explains most of what the mixture does.
check_skew <- function(fit) {
  skew <- fit$stage[["skew"]]
  if (is.null(skew)) {
    return(NULL)
  }
  index <- fit$recipe$features[skew$columns]
  cause <- if (length(index) == 0) {
    "The table has heavy tails, as a skewed one does."
  } else {
    "The table is skewed or heavy-tailed, in
     {name_places('column', variable_ids(fit, TRUE), index)}."
  }
  caution("skew", c(
    cause,
    if (fit$G == 1) {
      "More clusters would only cover that shape, though BIC is best with {best_split(fit)} of
       them: {way_to_resolution(fit, best_split(fit))}."
    } else {
      "One population of that shape explains {format_share(min(1, skew$share))} of what the best
       clusters do, so some clusters may only cover a tail."
    },
    if (length(index) > 0) "If the values are positive, try {.code transform = \"log\"}."
  ))
}

# Among thousands of cells, one has no say. An older fit of a table has given such rows no weight.
check_outlying_rows <- function(fit) {
  rows <- if (!holds_rows(fit)) {
    if (is.null(fit[["weights"]])) outlying_rows(fit) else which(fit$weights == 0)
  } else if (fit$n <= most_checked_rows) {
    engine_outlying_rows(unscaled_components(fit, seq_len(fit$n)))
  }
  if (length(rows) == 0) {
    return(NULL)
  }
  part <- if (holds_rows(fit)) { # nolint: object_usage.
    ", and took no part in the test for any clusters"
  } else if (!is.null(fit[["weights"]])) {
    ", and took no part in fitting the clusters"
  } else if (fit$tails == "t") {
    ", and had little say in the clusters"
  } else {
    ""
  }
  caution("outlier", c(
    "{name_fitted_samples(fit, rows)} {cli::qty(length(rows))}{?is an
     outlier/are outliers}, far from every other sample{part}.",
    "{cli::qty(length(rows))}{?Its/Their} cluster means little. Check the values, or leave
     {?it/them} out."
  ))
}

name_fitted_samples <- function(fit, rows) {
  margin <- fitted_margin(fit, "rows")
  name_places("Sample", margin$names, margin$used[rows])
}

checked_rows <- function(fit) {
  if (fit$n <= most_checked_rows) {
    seq_len(fit$n)
  } else {
    stratified_rows(fit$classification, most_checked_rows, fewest_checked_of_a_cluster)
  }
}

# Comparing samples by correlation pushes those near the centre outwards, and so opens a false gap
# there. This undoes it.
unscaled_components <- function(fit, rows) {
  fit$components[rows, , drop = FALSE] * (fit$stage[["lengths"]][rows] %||% 1)
}
