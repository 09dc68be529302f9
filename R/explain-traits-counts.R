# Groups of samples against a trait's classes: a table of counts.

# Beyond this many samples or cells, Fisher's exact test takes too long.
most_exact_samples <- 500
most_exact_cells <- 24

# How many tables are simulated: at first, at least and at most; and their cells in all.
simulated_tables <- c(first = 1e4, fewest = 1e3, most = 1e5)
most_simulated_cells <- 3e6

# A simulated p-value up to this is too near its floor to be told from a smaller one.
coarse_simulated_p <- 0.001

most_named_classes <- 5

name_classes <- function(classes) list_some(classes, identity, most_named_classes, last = " or ")

is_two_by_two <- function(counts) all(dim(counts)[1:2] == 2)

test_counts <- function(item, trait) {
  groups <- item$values
  classes <- trait$values
  cells <- as.integer(groups) + nlevels(groups) * (as.integer(classes) - 1L)
  counts <- matrix(tabulate(cells, nlevels(groups) * nlevels(classes)), nlevels(groups))
  n <- sum(counts)
  expected <- rowSums(counts) %o% colSums(counts) / n
  residuals <- (counts - expected) / sqrt(expected)
  k <- leading_group(apply(residuals, 1, max))
  favoured <- favoured_classes(counts[k, ], colSums(counts))
  level <- name_classes(levels(classes)[favoured])
  c(count_p_value(counts, expected), list(
    measure = "Cramer's V", effect = sqrt(sum(residuals^2) / n / (min(dim(counts)) - 1)),
    group = levels(groups)[k], level = level,
    detail = sprintf(
      "%s is %s in %s, against %s in the others", trait$name, level,
      format_out_of(sum(counts[k, favoured]), sum(counts[k, ])),
      format_out_of(sum(counts[-k, favoured]), sum(counts[-k, ]))
    )
  ))
}

# The classes that together match a group best, as the stages T1 to T4 match a cluster of T cells.
# `inside` is the group's count in each class.
favoured_classes <- function(inside, totals) {
  sorted <- utils::head(order(-inside / totals), -1)
  held <- cumsum(totals[sorted])
  excess <- cumsum(inside[sorted]) - held * sum(inside) / sum(totals)
  best <- sort(sorted[seq_len(which.max(excess / sqrt(held * (sum(totals) - held))))])
  # A lone sample of a class is likely there by chance, unless the match is perfect.
  perfect <- sum(inside[best]) == max(sum(inside), sum(totals[best]))
  if (perfect || all(inside[best] == 1)) best else best[inside[best] > 1]
}

count_p_value <- function(counts, expected) {
  if (!is_two_by_two(counts) && all(expected >= fewest_expected)) {
    return(list(test = "chi-squared", p = stats::chisq.test(counts)$p.value))
  }
  exact_fisher(counts) %||% simulated_fisher(counts)
}

# NULL for a table that would take long, or that outgrows the algorithm's workspace.
exact_fisher <- function(counts) {
  is_small <- sum(counts) <= most_exact_samples && length(counts) <= most_exact_cells
  if (is_two_by_two(counts) || is_small) {
    p <- tryCatch(stats::fisher.test(counts, conf.int = FALSE)$p.value, error = function(e) NULL)
    if (!is.null(p)) list(test = "Fisher's exact", p = min(p, 1))
  }
}

# A simulated p-value is at least 1 / (B + 1), so a small one is drawn again with more tables. Large
# tables get fewer, to bound the time.
simulated_fisher <- function(counts) {
  most <- signif(most_simulated_cells / length(counts), 1)
  most <- clamp(most, simulated_tables[["fewest"]], simulated_tables[["most"]])
  for (B in unique(c(min(simulated_tables[["first"]], most), most))) {
    p <- with_fixed_seed(stats::fisher.test(counts, simulate.p.value = TRUE, B = B)$p.value)
    if (p > coarse_simulated_p) break
  }
  list(test = sprintf("Fisher's exact, simulated (B = %d)", B), p = p)
}
