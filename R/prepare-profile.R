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

# The signs by which `value_kinds()` tells the kinds apart, from a `profile_values()`.

# Above 1, values have not been logged. Any unit may have been used, so small values prove nothing,
# and each of three signs is enough: a long upper tail; a shorter one, with spreads that grow with
# the means; or skewed values beyond 30, which no logarithm to a usual base reaches. Values that are
# as often negative as positive were centred, and cannot be logged.
rawness <- function(profile) {
  if (anyNA(profile$upper) || profile$all[["high"]] <= -3 * profile$all[["low"]]) {
    return(0)
  }
  upper <- profile$upper
  folds <- upper / upper[["middle"]]
  long_tail <- min(folds[["top"]] / 15, upper[["top"]] / upper[["strong"]] / 3)
  if (long_tail > 2) {
    return(long_tail)
  }
  growing <- if (profile$zeros < 1 / 3) min(folds[["top"]] / 6, profile$slope / 0.7)
  large <- min(profile$highest / 30, max(upper[["high"]] / 100, folds[["high"]] / 10))
  max(long_tail, growing, min(large, max(folds[["high"]] / 2.5, profile$slope / 0.5)))
}

# Ratings and genotypes are whole numbers too, but small. Rounded intensities are negative, pile up
# at a floor, or leave a gap above zero.
are_read_counts <- function(profile) {
  if (!profile$whole || profile$lowest < 0 || profile$highest <= largest_rating(profile)) {
    FALSE
  } else if (profile$lowest > 0) {
    profile$at_lowest <= 0.01
  } else {
    profile$zeros < 0.01 || any(profile$smallest %in% 1:2)
  }
}

# Shallow counts are small too, but have many zeros, and a tail.
largest_rating <- function(profile) {
  if (profile$zeros > 0.5) {
    2
  } else if (profile$zeros > 0.2) {
    min(20, 5 * profile$upper[["middle"]])
  } else {
    20
  }
}

# The counts of a panel are skewed, and rise and fall together with the depth of the library. Whole
# measurements, such as ages, doses and marks in an examination, do not do both.
share_a_depth <- function(profile) {
  if (ncol(profile$x) < 6 || profile$upper[["high"]] < 4 * profile$upper[["middle"]]) {
    return(FALSE)
  }
  logs <- log1p(profile$x[, !is.na(profile$spreads), drop = FALSE])
  logs <- less_by_column(logs, colMeans(logs, na.rm = TRUE))
  logs[is.na(logs)] <- 0
  others <- rowSums(logs) - logs
  agreement <- colSums(logs * others) / sqrt(colSums(logs^2) * colSums(others^2))
  isTRUE(mean(agreement > 0.2) >= 0.8)
}

# Counts fade into zero one read at a time, so a gene that is now and then zero varies by 0.7
# doublings or more. Intensities are steadier than that, or nearly so and stop far above zero.
are_zeros_unmeasured <- function(profile) {
  if (profile$lowest != 0 || profile$zeros < 0.01 || profile$counted) {
    return(FALSE)
  }
  logs <- log2(zero_as_missing(profile$x))
  logs <- centre_samples(less_by_column(logs, colMeans(logs, na.rm = TRUE)))
  lost <- colMeans(profile$x == 0, na.rm = TRUE)
  spreads <- column_spreads(logs[, which(lost > 0 & lost <= 1 / 3), drop = FALSE])
  spread <- stats::median(spreads, na.rm = TRUE)
  if (quantiles(profile$positive, 0.01) > 100) !isTRUE(spread > 1) else isTRUE(spread < 0.6)
}

# Exactly so, or against some reference samples as cBioPortal has them.
are_z_scores <- function(profile) {
  typical <- function(values) stats::median(values, na.rm = TRUE)
  spread <- typical(profile$spreads)
  unequal <- typical(abs(profile$spreads / spread - 1))
  # Rare mutations too have means near zero, and equal spreads.
  centred <- typical(abs(profile$means)) < spread / 2 && profile$zeros < 0.5
  isTRUE(centred && (unequal < 0.01 || (unequal < 0.15 && spread > 0.8 && spread < 1.5)))
}

are_shares <- function(profile) {
  totals <- quantiles(rowSums(profile$x, na.rm = TRUE), c(0.25, 0.75))
  profile$lowest >= 0 && (all(abs(totals - 1) < 0.05) || all(abs(totals - 100) < 0.5))
}

# Logged intensities lie in a band that is narrower than its distance from zero.
hides_missing_as_zero <- function(profile) {
  if (profile$lowest != 0 || anyNA(profile$upper)) {
    FALSE
  } else if (profile$unlogged) {
    are_zeros_unmeasured(profile)
  } else {
    min(profile$positive) > profile$upper[["middle"]] / 3 &&
      2 * profile$weak > profile$upper[["high"]] && !profile$counted
  }
}
