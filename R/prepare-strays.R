# Impossible values: codes such as -999, slips of the keyboard, and negative counts. One of them can
# outweigh a whole study, so a recipe has `limits`, beyond which a value counts as missing.

# More distinct values than this beyond a gap are a part of the data.
most_strays_at_an_end <- 5

# Fewer values do not show what is usual: of a wide `matrix` those that are not zero, and of a
# table's `column` the distinct ones.
fewest_to_limit <- c(matrix = 100, column = 10)

# The way up through a matrix's values. Strays lie beyond the first and the last.
stray_marks <- c(low = 0.001, middle = 0.5, strong = 0.9, top = 0.999)

# Values are skewed if the top mark is more than so many times each of these. Unlogged values have
# such a tail, so there a stray must lie this `leap` of their range above them.
least_skew <- c(middle = 10, strong = 3)
skewed_leap <- 100

# Counts, abundances and their logarithms start from zero, and with this share of zeros they show
# it. So few values below it are slips or codes, where a real scale would pass through zero
# smoothly.
least_zeros_at_start <- 0.02
most_negative <- c(count = 3, share = 0.001)

# A measurement may be skewed or have real outliers. So a `slip` must lie far more widths of its
# column away than a `code`.
least_column_gap <- c(code = 2, slip = 50)

# A matrix of the lower and the upper limit: in one column, or for a table in one for each variable.
learn_limits <- function(pilot, is_narrow, settings) {
  if (is_narrow) {
    return(vapply(seq_len(ncol(pilot)), function(j) column_limits(pilot[, j]), numeric(2)))
  }
  limits <- value_limits(pilot, glimpse_values(pilot))
  # Whoever says that the values are counts is told of a negative one by an error.
  if (settings$transform == "counts") limits[1] <- -Inf
  matrix(limits)
}

# The range of sound values, widened by its own length. `some` of the values show what is usual.
value_limits <- function(values, some) {
  filled <- some[some != 0]
  if (length(filled) < fewest_to_limit[["matrix"]]) {
    return(c(-Inf, Inf))
  }
  marks <- quantiles(filled, stray_marks)
  values <- values[values != 0]
  tails <- values[which(values < marks[["low"]] | values > marks[["top"]])]
  skewed <- marks[["top"]] > max(least_skew * c(abs(marks[["middle"]]), marks[["strong"]])) &&
    !marks[["top"]] %in% missing_codes
  leap <- if (skewed) skewed_leap else 1
  # A code may be common, but any other common value is real.
  is_common <- function(value) mean(some == value) > least_pile && !value %in% missing_codes
  sound <- sound_range(sort(unique(c(tails, some))), leap, is_common)
  limits <- sound + c(-1, leap) * diff(sound)
  if (starts_from_zero(some[some >= limits[1] & some <= limits[2]], skewed)) limits[1] <- 0
  is_fraction <- marks[["low"]] >= 0 && marks[["top"]] <= 1 &&
    marks[["strong"]] > least_large_fraction
  if (is_fraction && sum(tails > 1) <= most_strays_at_an_end) limits[2] <- largest_fraction
  limits
}

# The range that is left of sorted, distinct values once a few have been cut off each end at a
# gap that is wider than the rest, or at the upper end `leap` times wider.
sound_range <- function(ends, leap, is_common) {
  count <- length(ends)
  depth <- max(0, min(most_strays_at_an_end, (count - 2) %/% 2))
  cuts <- expand.grid(first = 1 + 0:depth, last = count - 0:depth)
  width <- ends[cuts$last] - ends[cuts$first]
  below <- c(Inf, diff(ends))[cuts$first]
  above <- c(diff(ends), Inf)[cuts$last]
  for (i in rev(which(below > width & above > leap * width))) {
    kept <- cuts$first[i]:cuts$last[i]
    if (!any(vapply(ends[-kept], is_common, NA))) {
      return(range(ends[kept]))
    }
  }
  range(ends)
}

starts_from_zero <- function(values, skewed) {
  negative <- values[values < 0]
  rare <- length(negative) <= max(most_negative * c(1, length(values)))
  is_counted <- max(values) > largest_rating && all(values == trunc(values))
  are_few <- length(unique(negative)) <= most_negative[["count"]]
  (rare && mean(values == 0) > least_zeros_at_start) || ((skewed || is_counted) && are_few)
}

column_limits <- function(values) {
  values <- values[!is.na(values)]
  distinct <- sort(unique(values))
  if (length(distinct) < fewest_to_limit[["column"]]) {
    return(c(-Inf, Inf))
  }
  ends <- c(1, length(distinct))
  width <- diff(range(distinct[-ends]))
  gaps <- abs(distinct[ends] - distinct[ends + c(1, -1)])
  is_code <- distinct[ends] %in% missing_codes & gaps > least_column_gap[["code"]] * width
  is_single <- vapply(distinct[ends], function(end) sum(values == end), 0) == 1
  is_slip <- is_single & gaps > least_column_gap[["slip"]] * width
  ifelse(is_code | is_slip, distinct[ends] + c(1, -1) * gaps / 2, c(-Inf, Inf))
}

# The block with 1 for each stray value, or NULL if it has none. A wide sample with many is on
# another scale, and is left as it is.
mark_strays <- function(block, limits) {
  values <- stored_values(block)
  # Unlike a comparison of every value, the extremes allocate nothing.
  if (is.null(limits) || (min(values, Inf, na.rm = TRUE) >= max(limits[1, ]) &&
                            max(values, -Inf, na.rm = TRUE) <= min(limits[2, ]))) {
    return(NULL)
  }
  if (ncol(limits) > 1) {
    return(t(t(block) < limits[1, ] | t(block) > limits[2, ]) + 0)
  }
  marks <- map_entries(block, function(x, by) (x < limits[1] | x > limits[2]) + 0)
  filled <- sample_totals(map_entries(block, function(x, by) (x != 0) + 0))
  map_entries(marks, function(x, by) x * by, sample_totals(marks) <= pmax(1, filled / 2))
}

# A sparse block cannot hold a missing value, so there a stray becomes zero, as most values are.
drop_strays <- function(block, limits) {
  marks <- mark_strays(block, limits)
  if (is.null(marks)) {
    return(block)
  }
  blank <- if (is_sparse_block(block)) 0 else NA
  map_entries(block, function(values, by) replace(values, which(stored_values(marks) == 1), blank))
}

caution_strays <- function(source, limits) {
  found <- do.call(rbind, map_blocks(source, "Checking", function(block, rows) {
    marks <- mark_strays(block, limits)
    counts <- if (!is.null(marks)) sample_totals(marks)
    cbind(row = rows, count = counts %||% 0)[which(counts > 0), , drop = FALSE]
  }))
  if (NROW(found) == 0) {
    return(NULL)
  }
  first <- source$read(as.integer(found[1, "row"]))
  column <- which(mark_strays(first, limits) == 1)[1] # nolint: object_usage.
  count <- sum(found[, "count"]) # nolint: object_usage.
  caution("impossible_value", c(
    "{count_of(count, 'value')} of {name_places('sample', source$dimnames[[1]], found[, 'row'])}
     {cli::qty(count)}cannot be real beside the rest{?:/, such as} {format(first[column])} in
     {name_places('variable', source$dimnames[[2]], column)}.",
    "{cli::qty(count)}{?It was/They were} treated as missing. Correct {?it/them}, or write
     {.code NA} for a value that is not known."
  ))
}
