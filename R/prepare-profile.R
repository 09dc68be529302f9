# The facts about raw values by which their kind is guessed. Each is a quantile, a median or a
# share, so that no one sample decides it.

# `x` is a plain matrix with an observed value. Few guesses need the costly facts, so each of those
# is worked out when it is first asked for.
profile_values <- function(x) {
  some <- glimpse_values(x)
  profile <- rlang::env(
    x = x, lowest = min(x, na.rm = TRUE), highest = max(x, na.rm = TRUE), zeros = mean(some == 0),
    whole = sum(some != trunc(some)) <= sum(some != 0) / 1000
  )
  rlang::env_bind_lazy(
    profile,
    at_lowest = mean(some == profile$lowest),
    all = quantiles(some, c(low = 0.01, high = 0.99)),
    upper = quantiles(some[some > 0], c(middle = 0.5, strong = 0.9, high = 0.99, top = 0.999)),
    positive = x[which(x > 0)], weak = quantiles(profile$positive, 0.1),
    means = colMeans(x, na.rm = TRUE), spreads = column_spreads(x),
    slope = spread_slope(profile$means, profile$spreads),
    smallest = engine_extremes(x)$smallest, counted = are_counted(x, profile$smallest),
    rawness = rawness(profile), unlogged = profile$rawness > 1
  )
  profile
}

# The observed values of evenly spaced columns, which are enough for a guess and quicker than all.
glimpse_values <- function(x, entries = 1e5) {
  filled <- if (anyNA(x)) which(colSums(!is.na(x)) > 0) else seq_len(ncol(x))
  some <- x[, filled[evenly_spaced(length(filled), max(500, entries %/% nrow(x)))], drop = FALSE]
  if (anyNA(some)) some[!is.na(some)] else `attributes<-`(some, NULL)
}

quantiles <- function(values, shares) {
  stats::setNames(stats::quantile(values, shares, names = FALSE, na.rm = TRUE), names(shares))
}

# The power of its mean by which a strong gene's spread grows: about 1 before a logarithm is taken,
# and about 0 after it.
spread_slope <- function(means, spreads) {
  strong <- which(means > max(0, stats::median(means, na.rm = TRUE)) & spreads > 0)
  levels <- log(means[strong])
  slope <- stats::cov(levels, log(spreads[strong])) / stats::var(levels)
  if (is.finite(slope)) slope else 0
}

# Counts can be told in any unit, because many of a sample's genes have just one read.
are_counted <- function(x, smallest) {
  stats::median(rowSums(x == smallest, na.rm = TRUE)) >= max(3, 0.002 * ncol(x))
}
