# What raw values are, to judge by the values alone, and so which steps they need.

# A table has at most this many variables. Beyond it, full models of the rows have too many
# parameters, and the variables are most likely genes.
widest_table <- 50

# With this share of zeros, a sample's mean and length say more about its depth than its biology.
sparse_zeros <- 0.1

guess_shape <- function(values, p) {
  if (p <= widest_table) {
    "table"
  } else if (min(values) == 0 && mean(values == 0) >= sparse_zeros) {
    "sparse"
  } else {
    "dense"
  }
}

# `values` are the observed ones.
guess_scale <- function(values) {
  span <- c(min(values), max(values))
  zeros <- if (span[1] == 0) mean(values == 0) else 0
  if (span[1] >= 0 && span[2] <= 1) {
    "fractions"
  } else if (are_read_counts(values, span, zeros)) {
    "counts"
  } else if (!is_unlogged(values, span)) {
    "logged"
  } else if (zeros > 0.01) {
    "abundances"
  } else {
    "intensities"
  }
}

# Ratings and genotypes are whole numbers too, but small. So are rounded intensities, which are
# negative or pile up at a floor.
are_read_counts <- function(values, span, zeros) {
  large <- span[2] > if (zeros > 0.5) 2 else 20
  floored <- span[1] > 0 && mean(values == span[1]) > 0.01
  span[1] >= 0 && large && !floored && all(values == trunc(values))
}

# A logarithm to any usual base stays below 30. Larger values that are as often negative were
# centred, and cannot be logged.
is_unlogged <- function(values, span) {
  if (span[2] <= 30) {
    return(FALSE)
  }
  tails <- stats::quantile(values, c(0.01, 0.99), names = FALSE)
  skewed <- tails[2] > 100 || span[2] > 1000 || tails[2] > 10 * stats::median(values[values > 0])
  skewed && tails[2] > -3 * tails[1]
}

transform_for <- c(
  counts = "counts", abundances = "counts", intensities = "log", fractions = "none",
  logged = "none", measurements = "scale"
)

choose_steps <- function(values, p, settings) {
  guessed <- settings$transform == "auto"
  shape <- if (settings$shape == "auto") guess_shape(values, p) else settings$shape
  is_table <- shape == "table"
  found <- if (guessed) if (is_table) "measurements" else guess_scale(values)
  transform <- if (guessed) transform_for[[found]] else settings$transform
  # Values that come logged have been normalised, and the mean of a short list of genes is biology.
  has_level <- transform %in% c("counts", "log") | (guessed & p > default_features)
  list(
    kind = if (is_table) "table" else "wide", shape = shape, found = found, transform = transform,
    centre = settings$centre %||% (shape == "dense" & has_level),
    standardise = transform == "scale" | (is_table & transform != "none")
  )
}
