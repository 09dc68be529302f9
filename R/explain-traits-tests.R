# One item against one trait. Each test gives some of the columns of `no_associations`, and the
# `group` of samples of which its `level` and `detail` speak.

# NULL if there is nothing to compare among the samples for which both are known.
associate <- function(item, trait) {
  known <- item$known & trait$known
  item <- restrict_variable(item, known)
  trait <- restrict_variable(trait, known)
  if (sum(known) < 3 || !varies(item) || !varies(trait)) {
    return(NULL)
  }
  test <- switch(paste(item$type, "by", trait$type),
    "classes by classes" = test_counts, "classes by numbers" = test_groups,
    "classes by survival" = test_log_rank, "numbers by classes" = test_scores,
    "numbers by numbers" = test_correlation, "numbers by survival" = test_cox
  )
  row <- test(item, trait)
  if (is.null(row) || is.na(row$p)) {
    return(NULL)
  }
  if (item$kind == "clusters") row$cluster <- as.integer(row$group)
  cautions <- c(trait$cautions, row$caution)
  row$caution <- if (length(cautions) > 0) paste(cautions, collapse = " ")
  c(row, item[c("kind", "item")], list(trait = trait$name, n = sum(known)))
}

varies <- function(variable) {
  switch(variable$type,
    classes = nlevels(variable$values) > 1,
    numbers = any(variable$ranks != variable$ranks[1]),
    survival = any(event_seen(variable$values))
  )
}

# The group to describe: the second of two, or else the one that `departs` most from the rest.
leading_group <- function(departs) if (length(departs) == 2) 2L else which.max(departs)

test_groups <- function(item, trait) {
  groups <- item$values
  result <- compare_ranks(trait$ranks, groups)
  k <- leading_group(abs(result$shifts) * sqrt(tabulate(groups)))
  inside <- as.integer(groups) == k
  c(result, list(
    group = levels(groups)[k], level = if (result$shifts[k] > 0) "higher" else "lower",
    detail = paste0(
      "median ", trait$name, " is ", format_median(trait$values[inside]), ", against ",
      format_median(trait$values[!inside]), " in the others"
    ),
    caution = if (rests_on_few(trait$ranks, groups)) {
      "Most samples share one value and a group is small, so p may be too small."
    }
  ))
}

test_scores <- function(item, trait) {
  classes <- trait$values
  result <- compare_ranks(item$ranks, classes)
  departures <- result$shifts * sqrt(tabulate(classes))
  k <- which.max(if (nlevels(classes) > 2) abs(departures) else departures)
  inside <- as.integer(classes) == k
  c(result, list(
    level = paste0(if (departures[k] < 0) "not ", levels(classes)[k]),
    detail = sprintf(
      "%s scores where %s is %s, with a median of %.2f against %.2f in the others",
      if (departures[k] < 0) "lower" else "higher", trait$name, levels(classes)[k],
      stats::median(item$values[inside]), stats::median(item$values[!inside])
    )
  ))
}

# The p-values of wilcox.test() and kruskal.test(), which would rank and count ties afresh for each
# item. The variance of mid-ranks already allows for ties. `shifts` are the groups' mean ranks, less
# the mean of all.
compare_ranks <- function(ranks, groups) {
  n <- length(ranks)
  sizes <- as.double(tabulate(groups))
  shifts <- c(rowsum(ranks, as.integer(groups))) / sizes - (n + 1) / 2
  if (length(sizes) > 2) {
    statistic <- sum(sizes * shifts^2) / stats::var(ranks)
    return(list(
      test = "Kruskal-Wallis", p = stats::pchisq(statistic, length(sizes) - 1, lower.tail = FALSE),
      measure = "eta of the ranks", effect = sqrt(statistic / (n - 1)), shifts = shifts
    ))
  }
  p <- if (all(sizes < 50) && !anyDuplicated(ranks)) {
    stats::wilcox.test(ranks[as.integer(groups) == 1], ranks[as.integer(groups) == 2])$p.value
  } else {
    excess <- max(sizes[2] * abs(shifts[2]) - 0.5, 0)
    2 * stats::pnorm(-excess / sqrt(prod(sizes) / n * stats::var(ranks)))
  }
  list(
    test = "Wilcoxon rank-sum", p = p,
    measure = "rank-biserial correlation", effect = 2 * diff(shifts) / n, shifts = shifts
  )
}

# Approximate tests need each group to expect this many cases, events or unusual values.
fewest_expected <- 5

rests_on_few <- function(ranks, groups) {
  unusual <- 1 - max(tabulate(ranks)) / length(ranks)
  unusual < 0.25 && min(tabulate(groups)) * unusual < fewest_expected
}

format_median <- function(values) {
  if (is.factor(values)) {
    as.character(sort(values)[ceiling(length(values) / 2)])
  } else {
    format_count(signif(stats::median(values), 3))
  }
}

test_correlation <- function(item, trait) {
  # With ties or many samples, Spearman's test is Pearson's on the ranks, which are at hand.
  exact <- length(item$ranks) < 1290 && !anyDuplicated(item$ranks) && !anyDuplicated(trait$ranks)
  result <- stats::cor.test(item$ranks, trait$ranks, method = if (exact) "spearman" else "pearson")
  rho <- unname(result$estimate)
  list(
    test = "Spearman", p = result$p.value, measure = "Spearman's rho", effect = rho,
    level = if (rho > 0) "higher" else "lower",
    detail = sprintf(
      "%s %s with the score, with a rank correlation of %.2f",
      trait$name, if (rho > 0) "rises" else "falls", rho
    )
  )
}
