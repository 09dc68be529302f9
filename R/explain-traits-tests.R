# Tests on ranks, for independent samples. The `noun` of an item says what its numbers are.

# The sizes below which wilcox.test() and cor.test() give exact p-values.
exact_wilcoxon_below <- 50
exact_spearman_below <- 1290

# A trait is nearly constant if less than this share of the samples differ from its commonest value.
nearly_constant_share <- 0.25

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
    caution = ties_caution(trait$ranks, groups)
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
      "%s %ss where %s is %s, with a median of %.2f against %.2f in the others",
      if (departures[k] < 0) "lower" else "higher", item$noun, trait$name, levels(classes)[k],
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
  p <- if (all(sizes < exact_wilcoxon_below) && !anyDuplicated(ranks)) {
    stats::wilcox.test(ranks[as.integer(groups) == 1], ranks[as.integer(groups) == 2])$p.value
  } else {
    excess <- max(sizes[2] * abs(shifts[2]) - 1 / 2, 0)
    2 * stats::pnorm(-excess / sqrt(prod(sizes) / n * stats::var(ranks)))
  }
  list(
    test = "Wilcoxon rank-sum", p = p,
    measure = "rank-biserial correlation", effect = 2 * diff(shifts) / n, shifts = shifts
  )
}

ties_caution <- function(ranks, groups) {
  unusual <- 1 - max(tabulate(ranks)) / length(ranks)
  if (unusual < nearly_constant_share && min(tabulate(groups)) * unusual < fewest_expected) {
    "Most samples share one value and a group is small, so p may be too small."
  }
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
  exact <- length(item$ranks) < exact_spearman_below &&
    !anyDuplicated(item$ranks) && !anyDuplicated(trait$ranks)
  result <- stats::cor.test(item$ranks, trait$ranks, method = if (exact) "spearman" else "pearson")
  rho <- unname(result$estimate)
  list(
    test = "Spearman", p = result$p.value, measure = "Spearman's rho", effect = rho,
    level = if (rho > 0) "higher" else "lower",
    detail = sprintf(
      "%s %s with the %s, with a rank correlation of %.2f",
      trait$name, if (rho > 0) "rises" else "falls", item$noun, rho
    )
  )
}
