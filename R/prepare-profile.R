# The facts about raw values by which their kind is guessed. Each is a quantile, a median or a
# share, so that no one sample decides it.

# `x` is a plain matrix with an observed value. Few guesses need the costly facts, so each of those
# is worked out when it is first asked for.
profile_values <- function(x) {
  observed <- if (anyNA(x)) x[!is.na(x)] else x
  filled <- observed[observed != 0]
  positive <- filled[filled > 0]
  profile <- rlang::env(
    x = x, positive = positive, lowest = min(observed), highest = max(observed),
    zeros = 1 - length(filled) / length(observed), whole = all(filled == trunc(filled))
  )
  rlang::env_bind_lazy(
    profile,
    at_lowest = mean(observed == profile$lowest),
    all = quantiles(observed, c(low = 0.01, middle = 0.5, high = 0.99)),
    upper = quantiles(positive, c(weak = 0.1, middle = 0.5, strong = 0.9, high = 0.99, top = 0.999)),
    means = colMeans(x, na.rm = TRUE), spreads = column_spreads(x),
    slope = spread_slope(profile$means, profile$spreads),
    smallest = smallest_values(x), counted = are_counted(x, profile$smallest),
    unlogged = is_unlogged(profile)
  )
  profile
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

# Each sample's smallest positive value, or Inf. In scaled counts it stands for one read.
smallest_values <- function(x) {
  x[!(x > 0) | is.na(x)] <- Inf
  x[cbind(seq_len(nrow(x)), max.col(-x, "first"))]
}

# Counts can be told in any unit, because many of a sample's genes have just one read.
are_counted <- function(x, smallest) {
  stats::median(rowSums(x == smallest, na.rm = TRUE)) >= max(3, 0.002 * ncol(x))
}

# Values that are as often negative as positive were centred, and cannot be logged. A logarithm to
# any usual base stays below 30, but small values prove nothing, as any unit may have been used.
is_unlogged <- function(profile) {
  if (profile$highest <= 0 || profile$all[["high"]] <= -3 * profile$all[["low"]]) {
    return(FALSE)
  }
  upper <- profile$upper
  skew <- upper[["high"]] / upper[["middle"]]
  long_tail <- upper[["top"]] > max(15 * upper[["middle"]], 3 * upper[["strong"]])
  wide <- upper[["top"]] > 6 * upper[["middle"]] && profile$zeros < 1 / 3
  if (long_tail || (wide && profile$slope > 0.7)) {
    return(TRUE)
  }
  large <- profile$highest > 30 && (upper[["high"]] > 100 || skew > 10)
  large && (skew > 2.5 || profile$slope > 0.5)
}

# Ratings and genotypes are whole numbers too, but small. Rounded intensities are negative, pile up
# at a floor, or leave a gap above zero.
are_read_counts <- function(profile) {
  large <- profile$highest > if (profile$zeros > 0.5) 2 else 20
  if (!profile$whole || !large || profile$lowest < 0) {
    FALSE
  } else if (profile$lowest > 0) {
    profile$at_lowest <= 0.01
  } else {
    profile$zeros < 0.01 || min(profile$positive) <= 2
  }
}

# The counts of a panel rise and fall together with the depth of the library. Whole measurements,
# such as ages and doses, do not all do so.
share_a_depth <- function(profile) {
  logs <- log1p(profile$x[, !is.na(profile$spreads), drop = FALSE])
  logs <- less_by_column(logs, colMeans(logs, na.rm = TRUE))
  logs[is.na(logs)] <- 0
  others <- rowSums(logs) - logs
  agreement <- colSums(logs * others) / sqrt(colSums(logs^2) * colSums(others^2))
  ncol(logs) >= 12 && isTRUE(mean(agreement > 0.2) >= 0.8)
}

# Counts fade into zero one read at a time. Intensities stop far above it, or are too steady just
# above it to have been counted: a gene that is now and then zero varies by 0.7 doublings or more.
are_zeros_unmeasured <- function(profile) {
  if (profile$lowest != 0 || profile$zeros < 0.01 || profile$counted) {
    return(FALSE)
  }
  if (quantiles(profile$positive, 0.01) > 100) {
    return(TRUE)
  }
  logs <- log2(zero_as_missing(profile$x))
  logs <- centre_samples(less_by_column(logs, colMeans(logs, na.rm = TRUE)))
  lost <- colMeans(profile$x == 0, na.rm = TRUE)
  spreads <- column_spreads(logs[, which(lost > 0 & lost <= 1 / 3), drop = FALSE])
  isTRUE(stats::median(spreads, na.rm = TRUE) < 0.6)
}

zero_as_missing <- function(x) replace(x, which(x == 0), NA)

# Exactly so, or against some reference samples as cBioPortal has them.
are_z_scores <- function(profile) {
  typical <- function(values) stats::median(values, na.rm = TRUE)
  spread <- typical(profile$spreads)
  unequal <- typical(abs(profile$spreads / spread - 1))
  centred <- typical(abs(profile$means)) < spread / 2
  isTRUE(centred && (unequal < 0.01 || (unequal < 0.15 && spread > 0.8 && spread < 1.5)))
}

are_shares <- function(profile) {
  totals <- quantiles(rowSums(profile$x, na.rm = TRUE), c(0.25, 0.75))
  profile$lowest >= 0 && (all(abs(totals - 1) < 0.05) || all(abs(totals - 100) < 0.5))
}
