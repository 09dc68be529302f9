# Classes and numbers against each other, allowing for an adjustment. All are score tests, whose
# variance is that of the null hypothesis. An F or a Wald test would take a perfect match in a few
# samples for certainty.

# The variance of a table has a row and a column for each cell. Beyond this many it is too slow.
most_stratified_cells <- 1000

# NULL if the adjustment leaves nothing of one side.
test_partial <- function(item, trait, adjustment) {
  columns <- lapply(list(item, trait), variable_columns, adjustment)
  left <- lapply(columns, adjusted_residuals, adjustment)
  spans <- lapply(left, column_span)
  ranks <- vapply(spans, ncol, 0L)
  if (min(ranks) == 0 || adjustment$df < 2) {
    return(NULL)
  }
  pillai <- sum(crossprod(spans[[1]], spans[[2]])^2)
  linear <- list(test = "linear, score", p = chi_squared_p(adjustment$df * pillai, prod(ranks)))
  test <- if (item$type == "classes" && trait$type == "classes") {
    test_classes(item, trait, adjustment, linear)
  }
  test <- test %||% linear
  row <- describe_partial(item, trait, left)
  if (max(ranks) > 1) row$effect <- sqrt(pillai / min(ranks))
  if (isTRUE(row$few) && !grepl("exact", test$test)) {
    row$caution <- "This rests on few samples, so p may be too small."
  }
  c(test, row)
}

# Indicators of classes, or the normal scores of numbers. Taken within strata, those have the same
# spread in each. But in small strata they say little, and terms would not be linear in them.
variable_columns <- function(variable, adjustment) {
  if (variable$type == "classes") {
    return(class_indicators(variable$values))
  }
  if (length(adjustment$terms) > 0 || !are_large(adjustment$strata)) {
    return(cbind(normal_scores(variable$values)))
  }
  cbind(stats::ave(variable$ranks, adjustment$strata, FUN = normal_scores))
}

column_span <- function(x) {
  decomposition <- qr(x)
  qr.Q(decomposition)[, seq_len(decomposition$rank), drop = FALSE]
}

# Where a covariate all but settles a sample's class, that sample tells little, which a `linear`
# model does not know. A logistic one does, but it overfits few samples. Either fault makes p too
# small, so the larger counts. NULL if the linear test stands.
test_classes <- function(item, trait, adjustment, linear) {
  if (length(adjustment$terms) == 0) {
    test_in_strata(item, trait, adjustment)
  } else if (are_large(adjustment$strata)) {
    p <- logistic_p(item$values, trait$values, adjustment)
    if (isTRUE(p > linear$p)) list(test = "logistic, score", p = p)
  }
}

test_in_strata <- function(item, trait, adjustment) {
  if (nlevels(item$values) * nlevels(trait$values) > most_stratified_cells) {
    return(NULL)
  }
  if (max(adjustment$strata) == 1) {
    return(test_counts(item, trait)[c("test", "p")])
  }
  # As doubles, since the products of large counts overflow.
  counts <- table(item$values, trait$values, adjustment$strata) + 0
  if (is_two_by_two(counts) && has_little_room(counts)) {
    p <- stats::mantelhaen.test(counts, exact = TRUE)$p.value
    list(test = "Mantel-Haenszel, exact", p = min(p, 1))
  } else {
    list(test = "Mantel-Haenszel", p = mantel_haenszel_p(counts))
  }
}

# That of mantelhaen.test(correct = FALSE). But that stops at a singular variance, which a strong
# confounder often gives by keeping some classes apart. Here they only cost degrees of freedom.
mantel_haenszel_p <- function(counts) {
  spread <- function(totals) sum(totals) * diag(totals) - totals %o% totals
  excess <- variance <- 0
  for (stratum in asplit(counts, length(dim(counts)))) {
    n <- sum(stratum)
    excess <- excess + c(stratum - rowSums(stratum) %o% colSums(stratum) / n)
    variance <- variance + spread(colSums(stratum)) %x% spread(rowSums(stratum)) / (n^2 * (n - 1))
  }
  decomposition <- qr(variance)
  chi_squared_p(sum(excess * qr.coef(decomposition, excess), na.rm = TRUE), decomposition$rank)
}

# Mantel and Fleiss's rule for tables of two by two: the chi-squared approximation needs the first
# cell to have room on both sides of its expected count.
has_little_room <- function(counts) {
  rows <- colSums(counts[1, , ])
  columns <- colSums(counts[, 1, ])
  sizes <- colSums(counts, dims = 2)
  limits <- c(sum(pmax(rows + columns - sizes, 0)), sum(pmin(rows, columns)))
  min(abs(limits - sum(rows * columns / sizes))) < fewest_expected
}

# The side with fewer classes is the response. Each of its classes is set against the later ones,
# which gives independent statistics that add up.
logistic_p <- function(groups, classes, adjustment) {
  sides <- if (nlevels(groups) < nlevels(classes)) list(groups, classes) else list(classes, groups)
  response <- as.integer(sides[[1]])
  tested <- class_indicators(sides[[2]])
  allowed <- cbind(indicators(adjustment$strata, max(adjustment$strata)), adjustment$terms)
  total <- rowSums(vapply(seq_len(max(response) - 1), function(k) {
    rows <- response >= k
    logistic_score(response[rows] == k, allowed[rows, , drop = FALSE], tested[rows, , drop = FALSE])
  }, c(0, 0)))
  chi_squared_p(total[1], total[2])
}

# The statistic and the degrees of freedom of anova(test = "Rao"), which would also fit the larger
# model, to no purpose.
logistic_score <- function(response, allowed, tested) {
  null <- suppressWarnings(stats::glm.fit(allowed, response, family = stats::binomial()))
  designs <- list(allowed, cbind(allowed, tested))
  fits <- lapply(designs, stats::lm.wfit, null$residuals, null$weights)
  left <- vapply(fits, function(fit) sum(null$weights * fit$residuals^2), 0)
  c(left[1] - left[2], fits[[2]]$rank - fits[[1]]$rank)
}

# The pair of columns that goes together most. It is read from what the adjustment has `left`, since
# the plain counts and medians may point the other way.
describe_partial <- function(item, trait, left) {
  products <- crossprod(left[[1]], left[[2]])
  correlations <- products / sqrt(colSums(left[[1]]^2) %o% colSums(left[[2]]^2))
  correlations[!is.finite(correlations)] <- 0
  # Between classes an excess is what counts. So it is of two classes, as one of them has it.
  by_excess <- trait$type == "classes" && (item$type == "classes" || ncol(correlations) == 2)
  strength <- if (by_excess) correlations else abs(correlations)
  k <- leading_group(apply(strength, 1, max))
  j <- which.max(strength[k, ])
  words <- if (trait$type == "numbers") {
    describe_trend(item, trait, correlations[k, j])
  } else if (item$type == "numbers") {
    describe_shift(item, trait, j, correlations[k, j])
  } else {
    describe_excess(item, trait, k, j, products[k, ])
  }
  c(words, list(
    measure = "partial correlation", effect = correlations[k, ncol(correlations)],
    group = levels(item$values)[k]
  ))
}

describe_trend <- function(item, trait, correlation) {
  level <- if (correlation > 0) "higher" else "lower"
  trend <- if (item$type == "classes") {
    paste("is", level, "than in the others")
  } else {
    paste(if (correlation > 0) "rises" else "falls", "with the", item$noun)
  }
  list(
    level = level,
    detail = sprintf("%s %s, with a rank correlation of %.2f", trait$name, trend, correlation),
    caution = if (item$type == "classes") ties_caution(trait$ranks, item$values)
  )
}

describe_shift <- function(item, trait, j, correlation) {
  class <- levels(trait$values)[j]
  list(
    level = paste0(if (correlation < 0) "not ", class),
    detail = sprintf(
      "%s %ss where %s is %s, with a rank correlation of %.2f",
      if (correlation < 0) "lower" else "higher", item$noun, trait$name, class, correlation
    )
  )
}

# `excess` has the count in each class, less what is expected. Class `j` stands out most.
describe_excess <- function(item, trait, k, j, excess) {
  classes <- trait$values
  counts <- tabulate(classes[as.integer(item$values) == k], nlevels(classes))
  favoured <- intersect(favoured_classes(counts, tabulate(classes)), which(excess > 0))
  if (!j %in% favoured) favoured <- j
  level <- name_classes(levels(classes)[favoured])
  count <- sum(counts[favoured])
  list(
    level = level, few = count < fewest_expected,
    detail = sprintf(
      "%s is %s in %s of %s compared, where %.1f are expected", trait$name, level,
      format_count(count), format_count(sum(counts)), max(count - sum(excess[favoured]), 0)
    )
  )
}
