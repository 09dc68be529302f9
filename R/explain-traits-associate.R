# One item against one trait: which samples are compared, and by which test. Each test gives some of
# the columns of `no_associations`, and the `group` of samples of which its `level` and `detail`
# speak. A `design` is from `read_design()`.

# NULL if there is nothing to compare among the samples for which all is known.
associate <- function(item, trait, design) {
  known <- item$known & trait$known & design$known
  if (sum(known) < fewest_compared) {
    return(NULL)
  }
  item <- restrict_variable(item, known)
  trait <- restrict_variable(trait, known)
  covariates <- lapply(design$covariates, `[`, known)
  subject <- design$subject[known]
  row <- if (!anyDuplicated(subject)) {
    test_samples(item, trait, covariates)
  } else if (trait$within) {
    qualify(test_within(item, trait, covariates, subject), "within subjects")
  } else {
    qualify(test_averages(item, trait, covariates, cross_codes(1L, subject)), "by subject")
  }
  if (is.null(row) || is.na(row$p)) {
    return(NULL)
  }
  if (length(covariates) > 0) {
    row$detail <- paste0(row$detail, ", allowing for ", list_some(names(covariates), identity))
  }
  if (item$kind == "clusters") row$cluster <- as.integer(row$group)
  cautions <- c(trait$cautions, row$caution)
  row$caution <- if (length(cautions) > 0) paste(cautions, collapse = " ")
  c(row, item[c("kind", "item")], list(trait = trait$name))
}

qualify <- function(row, words) {
  if (!is.null(row)) row[c("test", "detail")] <- paste0(row[c("test", "detail")], ", ", words)
  row
}

# For samples that are independent, or that are so within each `subject`.
test_samples <- function(item, trait, covariates, subject = NULL) {
  n <- NROW(item$values)
  if (n < fewest_compared || !varies(item) || !varies(trait)) {
    return(NULL)
  }
  covariates <- Filter(function(values) NROW(unique(values)) > 1, covariates)
  row <- if (length(covariates) > 0 || !is.null(subject)) {
    information <- if (trait$type == "survival") sum(event_seen(trait$values)) else n
    test_adjusted(item, trait, new_adjustment(covariates, subject, n, information))
  } else {
    plain_test(item, trait)(item, trait)
  }
  if (!is.null(row) && !is.na(row$p)) c(row, n = n)
}

plain_test <- function(item, trait) {
  switch(paste(item$type, "by", trait$type),
    "classes by classes" = test_counts, "classes by numbers" = test_groups,
    "numbers by classes" = test_scores, "numbers by numbers" = test_correlation,
    test_survival
  )
}

# A stratum in which either side is constant says nothing, and would only distort the variance.
test_adjusted <- function(item, trait, adjustment) {
  kept <- varies_in_group(item$values, adjustment$strata) &
    varies_in_group(trait$values, adjustment$strata)
  trait <- restrict_variable(trait, kept)
  if (sum(kept) < fewest_compared || !varies(trait)) {
    return(NULL)
  }
  test <- if (trait$type == "survival") test_survival else test_partial
  test(restrict_variable(item, kept), trait, restrict_adjustment(adjustment, kept))
}

# The samples of each of the `units` count as one. They share their value of the trait.
test_averages <- function(item, trait, covariates, units, subject = NULL) {
  first <- !duplicated(units)
  trait <- restrict_variable(trait, first)
  covariates <- lapply(covariates, average_covariate, units)
  test <- function(item) test_samples(item, trait, covariates, subject[first])
  if (!any(varies_in_group(item$values, units))) {
    test(restrict_variable(item, first))
  } else if (item$type == "numbers") {
    test(c(new_variable(c(group_means(item$values, units))), noun = item$noun))
  } else {
    test_shares(item$values, units, trait, test)
  }
}

average_covariate <- function(values, units) {
  if (!any(varies_in_group(values, units))) {
    values[!duplicated(units)]
  } else if (is.factor(values)) {
    group_means(class_indicators(values), units)
  } else {
    c(group_means(values, units))
  }
}

# Where a unit's samples fall in several groups, its share in each is tested. The best of several
# gets Bonferroni's correction, since a joint test has no power with nearly as many groups as units.
test_shares <- function(groups, units, trait, test) {
  shares <- group_means(class_indicators(groups), units)
  tested <- if (nlevels(groups) == 2) 2 else seq_len(nlevels(groups))
  rows <- lapply(tested, function(k) {
    test(c(new_variable(unname(shares[, k])), noun = "share"))
  })
  best <- which.min(vapply(rows, function(row) row$p %||% NA_real_, 0))
  if (length(best) == 0) {
    return(NULL)
  }
  row <- rows[[best]]
  row$group <- levels(groups)[tested[best]]
  row$p <- min(length(tested) * row$p, 1)
  row$test <- paste0(row$test, ", of shares")
  if (trait$type == "classes") {
    row$caution <- ties_caution(mid_ranks(shares[, tested[best]]), trait$values)
  }
  row
}

# Samples of one subject with one value of the trait may be replicates, as the cells of one biopsy
# are. Chance differences between biopsies would then pass for an effect of the trait. So the effect
# must also stand out against its differences between subjects, and the larger p-value counts.
test_within <- function(item, trait, covariates, subject) {
  units <- cross_codes(subject, trait$values)
  if (trait$type == "survival") {
    return(test_averages(item, trait, covariates, units, subject))
  }
  row <- test_samples(item, trait, covariates, subject)
  if (is.null(row) || !anyDuplicated(units)) {
    return(row)
  }
  response <- item$ranks %||% as.double(item$values == row$group)
  p <- repeated_measures_p(response, trait, covariates, units, subject)
  if (is.na(p)) row$caution <- "It varies within too few subjects to show that they agree."
  if (nlevels(item$values) > 2) p <- min(nlevels(item$values) * p, 1)
  if (isTRUE(p > row$p)) row[c("test", "p")] <- list("F of means", p)
  row
}

# The F test of the trait on the means of the `units`. NA if there is nothing to judge it against.
repeated_measures_p <- function(response, trait, covariates, units, subject) {
  first <- !duplicated(units)
  covariates <- lapply(covariates, average_covariate, units)
  adjustment <- new_adjustment(covariates, subject[first], max(units))
  trait <- restrict_variable(trait, first)
  columns <- if (trait$type == "classes") class_indicators(trait$values) else cbind(trait$ranks)
  left <- adjusted_residuals(group_means(response, units), adjustment)
  model <- stats::lm.fit(adjusted_residuals(columns, adjustment), left)
  df <- c(model$rank, adjustment$df - model$rank)
  variances <- c(sum(model$fitted.values^2), sum(model$residuals^2)) / df
  ratio <- variances[1] / max(variances[2], .Machine$double.xmin)
  if (all(df > 0)) stats::pf(ratio, df[1], df[2], lower.tail = FALSE) else NA
}
