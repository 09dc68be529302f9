# What equal means and spreads get wrong about a cohort: its shares of the clusters and subtypes,
# and whether it is like the fitted data at all.

# The shares settle in a few rounds, unless a sample or two go back and forth.
most_share_rounds <- 20

# Noise as large as a gene's own spread halves its correlations, and three times that variance
# leaves a quarter. By then most of what sets a sample apart is not what the fit has seen.
doubtful_correlation <- 0.5
foreign_correlation <- 0.25

# A cohort that is in doubt has drifted into one cluster if that has more than this share of it.
collapsed_share <- 0.9

# So many variables show a pattern of correlations.
most_correlated_variables <- 500

# The fit has such a pattern if two halves of its samples agree on it by so many standard errors
# or, with few variables, this closely.
least_pattern_errors <- 5
sure_pattern_agreement <- 0.9

# Scores fall into two groups if that raises their log-likelihood by this much, which BIC would call
# very strong evidence. A lower group with less than this share may be a few outliers.
least_gap_gain <- 5
least_lower_share <- 0.1

# A share of samples up to this may differ by chance, between two cohorts or two ways to cut them.
most_missed_share <- 0.1

cluster_chances <- function(fit, values, call) {
  cluster_strategy(fit$recipe)$posterior(fit, value_columns(values, seq_len(fit$d)), call)
}

# For each assay, how much of the fitted correlations the cohort has: about 1 for data of the same
# kind, and 0 for scrambled variables. It is 1 also where the fit has no correlations to go by.
correlation_kept <- function(values, fit) {
  rows <- reference_rows(fit)
  rows <- rows[order(fit$classification[rows])]
  cohort <- values[evenly_spaced(nrow(values), most_reference_rows), , drop = FALSE]
  assays <- variable_assays(fit, fit$recipe$features)
  columns <- if (is.null(assays)) list(seq_len(fit$d)) else split(seq_len(fit$d), assays)
  vapply(columns, function(own) {
    spreads <- column_spreads(value_columns(cohort, own))
    own <- thin(own[which(spreads > 0)], most_correlated_variables)
    if (length(own) < 2) {
      return(1)
    }
    fitted <- variable_values(fit, fit$recipe$features[own], rows)
    correlation_slope(value_columns(cohort, own), fitted)
  }, 0)
}

# The slope of the new correlations on the fitted ones. Those have errors of their own, which would
# flatten it, so their size is taken from what two halves of the samples agree on.
correlation_slope <- function(new, fitted) {
  odd <- seq_len(nrow(fitted)) %% 2 == 1
  first <- correlation_pattern(fitted[odd, , drop = FALSE])
  second <- correlation_pattern(fitted[!odd, , drop = FALSE])
  agreement <- sum(first * second) / sqrt(sum(first^2) * sum(second^2))
  needed <- min(least_pattern_errors / sqrt(length(first)), sure_pattern_agreement)
  if (!isTRUE(agreement > needed)) {
    return(1)
  }
  sum(correlation_pattern(new) * (first + second) / 2) / sum(first * second)
}

# Genes may all rise and fall together whatever their names, so their mean correlation is left out.
correlation_pattern <- function(x) {
  x <- centre_columns(x[rowSums(!is.na(x)) > 0, , drop = FALSE])
  x[is.na(x)] <- 0
  products <- crossprod(x)
  correlations <- (products / sqrt(diag(products) %o% diag(products)))[upper.tri(products)]
  correlations[!is.finite(correlations)] <- 0
  if (ncol(x) > widest_table) correlations - mean(correlations) else correlations
}

warn_lost_correlation <- function(kept) {
  warn(
    c(
      "The variables of {.arg newdata} do not correlate as the fitted ones do, so its clusters and
       subtypes are not to be trusted.",
      x = "Only {format_share(max(min(kept), 0))} of their correlation is left.",
      x = if (!is.null(names(kept))) "That is in assay {quote_text(names(which.min(kept)))}.",
      i = "Check that the variables have their right names. Or the cohort is much noisier, is of
           another tissue, or holds little but one cluster."
    ),
    "cohort"
  )
}

# Noise draws samples towards one cluster, and each round of matching shares would draw in more.
settle_shares <- function(values, fit, index, kept, call) {
  if (max(kept) < foreign_correlation) {
    return(values)
  }
  settled <- match_shares(values, fit, index, call)
  collapsed <- max(settled$counts) > collapsed_share * nrow(values)
  if (collapsed && min(kept) < doubtful_correlation) values else settled$values
}

# Equal means presume equal shares of the clusters, and would push part of a larger cluster into
# the others. So the aligned `values` are classified, and matched again to fitted samples in the
# shares that were found, until those `counts` settle.
match_shares <- function(values, fit, index, call) {
  rows <- reference_rows(fit)
  target <- variable_values(fit, index, rows)
  labels <- fit$classification[rows]
  found <- NULL
  for (round in seq_len(most_share_rounds)) {
    counts <- tabulate(row_argmax(cluster_chances(fit, values, call)), fit$G)
    if (identical(counts, found)) break
    found <- counts
    values <- match_moments(values, target, ((counts + 0.5) / tabulate(labels, fit$G))[labels])
  }
  list(values = values, counts = counts)
}

# A subtype that is commoner in the cohort has had its scores pulled down with its genes' means.
# Where they still fall into two groups, those get the scores of the fitted members and others.
recover_subtypes <- function(found, fit) {
  stored <- fit$stage$subtypes
  verdicts <- rep("", length(stored$table$subtype))
  for (k in seq_along(verdicts)) {
    scores <- found$subtypeScores[, k]
    inside <- stored$scores[, k] > stored$table$threshold[k]
    cohort <- best_cut(scores)
    verdicts[k] <- judge_share(cohort, found$subtypes[, k], stored$scores[, k], inside)
    if (verdicts[k] == "recovered") {
      from <- c(tapply(scores, cohort$upper, mean))
      to <- c(tapply(stored$scores[, k], inside, mean))
      found$subtypeScores[, k] <- to[1] + (scores - from[1]) * diff(to) / diff(from)
      found$subtypes <- subtype_members(found$subtypeScores, stored$table$threshold)
    }
  }
  inform_commoner(which(verdicts == "recovered"), which(verdicts == "missed"))
  found
}

# Whether the `cohort` has an upper group that was not `called`, and can be "recovered" or is
# "missed". The fitted `scores` of the members, who are `inside`, and of the others say what a gap
# means. One among the others, as at the border of a subtype's holder, could be the cohort's too.
judge_share <- function(cohort, called, scores, inside) {
  fitted <- best_cut(scores)
  is_larger <- cohort$is_gap && cohort$share > fitted$share + most_missed_share
  if (!is_larger || mean(!called[which(cohort$upper)]) <= most_missed_share) {
    return("")
  }
  strays <- sum(fitted$upper != inside, na.rm = TRUE) / sum(inside, na.rm = TRUE)
  has_one_gap <- fitted$is_gap && strays <= most_missed_share && !best_cut(scores[!inside])$is_gap
  if (has_one_gap && 1 - cohort$share >= least_lower_share) "recovered" else "missed"
}

# The cut that best parts some scores: which are in the `upper` group, their `share`, and whether it
# `is_gap` between two groups.
best_cut <- function(scores) {
  sorted <- sort(scores)
  n <- length(sorted)
  if (n < fewest_aligned_samples || sorted[1] == sorted[n]) {
    return(list(share = 1, is_gap = FALSE))
  }
  lower <- seq_len(n - 1) / n
  between <- (cumsum(sorted - mean(sorted))[-n] / n)^2 / (lower * (1 - lower))
  cut <- which.max(between)
  explained <- min(between[cut] / mean((sorted - mean(sorted))^2), 1)
  sides <- c(lower[cut], 1 - lower[cut])
  gain <- n * (sum(sides * log(sides)) - log(1 - explained) / 2)
  list(upper = scores > sorted[cut], share = sides[2], is_gap = gain > least_gap_gain && cut > 1)
}

inform_commoner <- function(recovered, missed) {
  if (length(recovered) > 0) {
    inform(
      "The cohort has a larger share of {name_places('subtype', NULL, recovered)} than the fit. Its
       members were told by the gap in their scores.",
      "cohort"
    )
  }
  if (length(missed) > 0) {
    inform(
      c(
        "The cohort may have more of {name_places('subtype', NULL, missed)} than was found.",
        i = "Aligning presumes the fitted share, but {.code subtypeScores} shows a larger group."
      ),
      "cohort"
    )
  }
}
