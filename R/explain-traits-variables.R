# One side of a test: classes, numbers or survival. Also what all the tests share.

# Approximate tests need each group to expect this many cases, events or unusual values.
fewest_expected <- 5

# Fewer samples than this can show nothing.
fewest_compared <- 3

event_time <- function(outcome) unclass(outcome)[, 1]

event_seen <- function(outcome) unclass(outcome)[, 2] == 1

# Ranks are the slow part of a test of many samples, so they are kept.
new_variable <- function(values) {
  type <- if (is_survival(values)) {
    "survival"
  } else if (is.factor(values) && (!is.ordered(values) || nlevels(values) <= 2)) {
    "classes"
  } else {
    "numbers"
  }
  ranks <- if (type == "numbers") mid_ranks(values)
  list(type = type, values = values, known = !is.na(values), ranks = ranks)
}

# The variable among the `kept` samples alone.
restrict_variable <- function(variable, kept) {
  if (all(kept)) {
    return(variable)
  }
  variable$values <- take_rows(variable$values, which(kept))
  if (variable$type == "classes") variable$values <- droplevels(variable$values)
  if (variable$type == "numbers") variable$ranks <- mid_ranks(variable$values)
  variable
}

# As rank() gives them, but by the radix sort, which is several times quicker.
mid_ranks <- function(values) {
  values <- as.double(values)
  sorted <- order(values, na.last = NA)
  ties <- rle(values[sorted])$lengths
  replace(values, sorted, rep(cumsum(ties) - (ties - 1) / 2, ties))
}

take_rows <- function(values, rows) {
  # Without its package's method for `[`, survival would become a plain matrix.
  if (is_survival(values)) check_installed("survival", NULL)
  if (length(dim(values)) == 2) values[rows, , drop = FALSE] else values[rows]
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

has_repeats <- function(values) anyDuplicated(values[!is_blank(values)]) > 0

# The same whole number for entries that are the same.
value_codes <- function(values) {
  if (is_survival(values)) values <- event_time(values) + 1i * event_seen(values)
  if (is.factor(values)) as.integer(values) else match(values, values)
}

# For each entry, whether its group holds more than one value.
varies_in_group <- function(values, groups) {
  codes <- value_codes(values)
  groups <- value_codes(groups)
  groups %in% groups[codes != codes[match(groups, groups)]]
}

# The mean of each column in each group. The `groups` are numbered from 1, without gaps.
group_means <- function(x, groups) rowsum(as.matrix(x), groups) / tabulate(groups)

class_indicators <- function(classes) indicators(as.integer(classes), nlevels(classes))

chi_squared_p <- function(statistic, df) {
  if (df > 0) stats::pchisq(statistic, df, lower.tail = FALSE) else NA_real_
}
