# Summaries of a plain matrix, and searches for its rows and columns that carry no information of
# their own. Each search first rules out most columns by a few of their cells, so clean data is
# neither copied nor read in full.

# As `x[, j]`, but without a copy of the row names.
column_values <- function(x, j) {
  x[seq.int((j - 1L) * nrow(x) + 1L, length.out = nrow(x))]
}

observed_span <- function(values) {
  if (anyNA(values)) {
    values <- values[!is.na(values)]
  }
  if (length(values) == 0) c(NA_real_, NA_real_) else c(min(values), max(values))
}

# Standard deviations, NA where there is none.
column_spreads <- function(x) {
  deviations <- x - rep(colMeans(x, na.rm = TRUE), each = nrow(x))
  spreads <- sqrt(colMeans(deviations^2, na.rm = TRUE))
  replace(spreads, spreads == 0, NA)
}

quantiles <- function(values, shares) {
  stats::setNames(stats::quantile(values, shares, names = FALSE, na.rm = TRUE), names(shares))
}

# `x` less a value for each column.
less_by_column <- function(x, values) x - rep.int(unname(values), rep.int(nrow(x), ncol(x)))

centre_columns <- function(x) less_by_column(x, colMeans(x, na.rm = TRUE))

centre_samples <- function(block) block - rowMeans(block, na.rm = TRUE)

zero_as_missing <- function(x) replace(x, which(x == 0), NA)

smallest_spread <- 1e-100

# For each column: "varies", "empty", "constant", or "tiny" if its spread is below the limit.
column_states <- function(x) {
  if (nrow(x) == 0) {
    return(rep("empty", ncol(x)))
  }
  states <- span_states(x[1, ], x[nrow(x), ])
  unsettled <- which(states != "varies")
  spans <- vapply(unsettled, function(j) observed_span(column_values(x, j)), numeric(2))
  states[unsettled] <- span_states(spans[1, ], spans[2, ])
  states
}

# A gap in the last bits is rounding error, as in sums of proportions: clusters found in it
# would mean nothing.
span_states <- function(from, to) {
  gap <- abs(to - from)
  states <- rep("varies", length(gap))
  states[gap < smallest_spread] <- "tiny"
  states[gap <= 4 * .Machine$double.eps * abs(from)] <- "constant"
  states[is.na(gap)] <- "empty"
  states
}

# The rows with no value in any of `columns`. Each column leaves fewer rows to look at.
empty_rows <- function(x, columns) {
  if (!anyNA(x)) {
    return(integer())
  }
  rows <- seq_len(nrow(x))
  for (j in columns) {
    rows <- rows[is.na(x[rows, j])]
    if (length(rows) == 0) break
  }
  rows
}

# For each column, the first column of which it is an exact copy, or NA.
find_copies <- function(x) {
  sketch <- complex(real = colSums(x, na.rm = TRUE), imaginary = x[1, ])
  suspects <- which(duplicated(sketch) | duplicated(sketch, fromLast = TRUE))
  hashes <- vapply(suspects, function(j) hash_values(column_values(x, j)), "")
  copy_of <- rep(NA_integer_, ncol(x))
  copy_of[suspects] <- ifelse(duplicated(hashes), suspects[match(hashes, hashes)], NA_integer_)
  copy_of
}

# Equal values must have equal bits: adding 0 turns -0 into 0, and NA has several patterns.
hash_values <- function(values) {
  rlang::hash(replace(values + 0, is.na(values), NA_real_))
}

# For each column, itself or the column that it copies.
twins <- function(copy_of) ifelse(is.na(copy_of), seq_along(copy_of), copy_of)
