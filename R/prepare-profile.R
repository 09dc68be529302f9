# The facts about raw values by which their kind is guessed. Each is a quantile, a median or a
# share, so that no one sample decides it.

# Evenly spaced columns are enough for a guess, and quicker than all.
glimpsed_entries <- 1e5
fewest_glimpsed_columns <- 500

# Values are whole if all but this share are, so that one slip of the keyboard does not matter.
most_fractional_share <- 0.001

# The ends of all the values, and the way up through the positive ones. None is an extreme.
range_marks <- c(low = 0.01, high = 0.99)
upper_marks <- c(middle = 0.5, strong = 0.9, high = 0.99, top = 0.999)

# The weakest tenth of the positive values is taken for background.
weak_share <- 0.1

# In counts, whatever their unit, at least so many of a sample's genes have just one read.
fewest_single_reads <- c(count = 3, share = 0.002)

# Raw values are right-skewed, and logged ones hardly. These are the ratios of `upper_marks`, the
# sizes of values and the `spread_slope()` that lie between the two, for three signs of rawness.
raw_signs <- list(
  long_tail = c(top_to_middle = 15, top_to_strong = 3),
  growing_spread = c(top_to_middle = 6, slope = 0.7),
  large_values = c(high = 100, high_to_middle = 10),
  some_skew = c(high_to_middle = 2.5, slope = 0.5)
)

# No logarithm of a measurement, to a usual base, is larger.
largest_logarithm <- 30

# Values were centred, and cannot be logged, unless they reach this many times as far up as down.
# So were those of which most are negative, as in centred log-ratios, which reach far up.
least_upward_reach <- 3

# A tail that is this many times as long as needed settles it, and spares the costlier signs.
decisive_rawness <- 2

# With more zeros than this, spreads grow with the means even after a logarithm.
most_zeros_for_slope <- 1 / 3

# `x` is a plain matrix with an observed value. Few guesses need the costly facts, so each of those
# is worked out when it is first asked for.
profile_values <- function(x) {
  some <- glimpse_values(x)
  profile <- rlang::env(
    x = x, lowest = min(x, na.rm = TRUE), highest = max(x, na.rm = TRUE), zeros = mean(some == 0),
    whole = sum(some != trunc(some)) <= most_fractional_share * sum(some != 0)
  )
  rlang::env_bind_lazy(
    profile,
    at_lowest = mean(some == profile$lowest), negatives = mean(some < 0),
    all = quantiles(some, range_marks), upper = quantiles(some[some > 0], upper_marks),
    positive = x[which(x > 0)], weak = quantiles(profile$positive, weak_share),
    means = colMeans(x, na.rm = TRUE), spreads = column_spreads(x),
    slope = spread_slope(profile$means, profile$spreads),
    smallest = engine_extremes(x)$smallest, counted = are_counted(x, profile$smallest),
    rawness = rawness(profile), unlogged = profile$rawness > 1
  )
  profile
}

# The observed values of some columns.
glimpse_values <- function(x) {
  filled <- if (anyNA(x)) which(colSums(!is.na(x)) > 0) else seq_len(ncol(x))
  count <- max(fewest_glimpsed_columns, glimpsed_entries %/% nrow(x))
  some <- x[, filled[evenly_spaced(length(filled), count)], drop = FALSE]
  if (anyNA(some)) some[!is.na(some)] else `attributes<-`(some, NULL)
}

# The power of its mean by which a strong gene's spread grows: about 1 before a logarithm is taken,
# and about 0 after it.
spread_slope <- function(means, spreads) {
  strong <- which(means > max(0, stats::median(means, na.rm = TRUE)) & spreads > 0)
  levels <- log(means[strong])
  slope <- stats::cov(levels, log(spreads[strong])) / stats::var(levels)
  if (is.finite(slope)) slope else 0
}

are_counted <- function(x, smallest) {
  fewest <- max(fewest_single_reads[["count"]], fewest_single_reads[["share"]] * ncol(x))
  stats::median(rowSums(x == smallest, na.rm = TRUE)) >= fewest
}

# Above 1, values have not been logged. Any unit may have been used, so small values prove nothing,
# and each of three signs is enough: a long upper tail; a shorter one, with spreads that grow with
# the means; or skewed values that are too large for logarithms. Each part of a sign is divided by
# its threshold, so `min()` asks for all of them and `max()` for any.
rawness <- function(profile) {
  is_centred <- profile$all[["high"]] <= -least_upward_reach * profile$all[["low"]] ||
    profile$negatives > 1 / 2
  if (anyNA(profile$upper) || is_centred) {
    return(0)
  }
  upper <- profile$upper
  top <- upper[["top"]] / upper[["middle"]]
  high <- upper[["high"]] / upper[["middle"]]
  long_tail <- min(c(top, upper[["top"]] / upper[["strong"]]) / raw_signs$long_tail)
  if (long_tail > decisive_rawness) {
    return(long_tail)
  }
  growing <- if (profile$zeros < most_zeros_for_slope) {
    min(c(top, profile$slope) / raw_signs$growing_spread)
  }
  large <- min(
    profile$highest / largest_logarithm, max(c(upper[["high"]], high) / raw_signs$large_values),
    max(c(high, profile$slope) / raw_signs$some_skew)
  )
  max(long_tail, growing, large)
}
