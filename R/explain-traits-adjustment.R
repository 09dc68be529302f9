# Covariates as the tests allow for them. Classes become strata, within which the samples are
# compared. Numbers become the terms of a regression.

# Strata of this many samples, on average, can each have a level of their own in any model. Classes
# that would cross into smaller ones would leave many samples with none to be compared with.
large_stratum <- 5

# A straight line would leave a curved effect of a covariate to be taken for a finding, and more
# samples can show a smaller such remainder. So the curve's degree grows with their cube root.
highest_degree <- 5
degree_growth <- 1 / 3

curve_degree <- function(n) clamp(round(n^degree_growth) - 1, 1, highest_degree)

# The `strata` and the `terms` for some `covariates`, each a factor, numbers, or a matrix that is
# taken as it is. The `subject`, if any, is always among the strata. `information` is the number of
# samples or, for survival, of events.
new_adjustment <- function(covariates, subject, n, information = n) {
  classes <- Filter(is.factor, covariates)
  classes <- classes[order(-vapply(classes, function(values) length(unique(values)), 0L))]
  classes <- c(if (!is.null(subject)) list(subject), classes)
  strata <- Reduce(cross_codes, classes, rep(1L, n))
  terms <- lapply(Filter(Negate(is.factor), covariates), function(values) {
    if (is.matrix(values)) values else rank_curve(values, curve_degree(information))
  })
  if (!are_large(strata) && length(classes) > 1) {
    strata <- cross_codes(1L, classes[[1]])
    terms <- c(terms, lapply(classes[-1], class_indicators))
  }
  terms <- do.call(cbind, c(list(matrix(0, n, 0)), terms))
  restrict_adjustment(list(strata = strata, terms = terms), rep(TRUE, n))
}

are_large <- function(strata) length(strata) >= large_stratum * max(strata)

# The combinations of two sets of classes, numbered from 1 as they first appear.
cross_codes <- function(first, second) {
  second <- value_codes(second)
  pairs <- as.double(value_codes(first)) * max(second) + second
  match(pairs, unique(pairs))
}

# Van der Waerden's scores. As on ranks, outliers and the scale of measurement have no hold on them.
# Unlike ranks, they leave the scatter about a trend as wide at its ends as in the middle.
normal_scores <- function(values) stats::qnorm(mid_ranks(values) / (length(values) + 1))

rank_curve <- function(values, degree) {
  outer(normal_scores(values), seq_len(min(degree, length(unique(values)) - 1)), `^`)
}

# Among the `kept` samples, and without the terms that the strata and other terms imply.
restrict_adjustment <- function(adjustment, kept) {
  strata <- cross_codes(1L, adjustment$strata[kept])
  terms <- adjustment$terms[kept, , drop = FALSE]
  decomposition <- qr(less_stratum_means(terms, strata))
  needed <- decomposition$pivot[seq_len(decomposition$rank)]
  list(
    strata = strata, terms = terms[, needed, drop = FALSE], qr = decomposition,
    df = length(strata) - max(strata) - decomposition$rank
  )
}

# What the adjustment leaves of each column, as lm() would with the strata as a factor.
adjusted_residuals <- function(x, adjustment) {
  without_rounding(qr.resid(adjustment$qr, less_stratum_means(x, adjustment$strata)), x)
}

less_stratum_means <- function(x, strata) {
  without_rounding(x - group_means(x, strata)[strata, , drop = FALSE], x)
}

# A column of which only rounding error is left must not count as a direction of its own.
without_rounding <- function(left, x) {
  left[, colSums(left^2) <= .Machine$double.eps * colSums(x^2)] <- 0
  left
}
