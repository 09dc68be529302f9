# The signs by which `value_kinds()` tells the kinds apart, from a `profile_values()`.

# One value is a pile, such as zeros or a floor, if it makes up more than this share of all.
least_pile <- 0.01

# Ratings and genotypes are whole numbers too, but at most this large.
largest_rating <- 20

# Shallow counts are small too, but have many zeros, and a tail. With `most` zeros anything beyond
# a genotype is a count, and with `many` anything beyond so many times the median.
shallow_zeros <- c(most = 0.5, many = 0.2)
largest_genotype <- 2
shallow_tail <- 5

# The counts of a panel are skewed, and rise and fall together with the depth of the library. Whole
# measurements, such as ages, doses and marks in an examination, do not do both. So a panel needs
# so many `genes`, a 99th percentile of `skew` times the median, and a `share` of genes that have
# some `correlation` with the sum of the others.
least_panel <- c(genes = 6, skew = 4, share = 0.8, correlation = 0.2)

# Counts fade into zero one read at a time, so a gene that is now and then zero varies by 0.7
# doublings or more. Intensities are `steady` below that, or nearly so if they stop far above zero.
most_intensity_spread <- c(steady = 0.6, far_above_zero = 1)
far_above_zero <- 100
most_occasional_zeros <- 1 / 3

# Logged intensities lie in a band that is narrower than its distance from zero: their median is
# under so many times the `smallest`, and their 99th percentile under so many times the `weak` ones.
logged_band <- c(smallest = 3, weak = 2)

# The spreads of z-scores differ by rounding alone. Against some reference samples, as cBioPortal
# has them, they differ more, but stay near 1.
most_unequal_spreads <- c(exact = 0.01, referenced = 0.15)
referenced_spreads <- c(0.8, 1.5)

# Shares add up to 1 or to 100, give or take rounding and a few dropped variables, in at least the
# central half of the samples.
share_totals <- c(1, 100)
share_slack <- c(0.05, 0.5)
central_half <- c(0.25, 0.75)

# Rounding may take a fraction just past 1.
largest_fraction <- 1.001

# The large values of fractions pass this. Small abundances are below 1 too, but never come near it.
least_large_fraction <- 0.5

# Rounded intensities are whole numbers too, but they are negative, pile up at a floor, or leave a
# gap above zero.
are_read_counts <- function(profile) {
  if (!profile$whole || profile$lowest < 0 || profile$highest <= largest_non_count(profile)) {
    FALSE
  } else if (profile$lowest > 0) {
    profile$at_lowest <= least_pile
  } else {
    profile$zeros < least_pile || any(profile$smallest %in% 1:2)
  }
}

largest_non_count <- function(profile) {
  if (profile$zeros > shallow_zeros[["most"]]) {
    largest_genotype
  } else if (profile$zeros > shallow_zeros[["many"]]) {
    min(largest_rating, shallow_tail * profile$upper[["middle"]])
  } else {
    largest_rating
  }
}

share_a_depth <- function(profile) {
  is_even <- profile$upper[["high"]] < least_panel[["skew"]] * profile$upper[["middle"]]
  if (ncol(profile$x) < least_panel[["genes"]] || is_even) {
    return(FALSE)
  }
  logs <- log1p(profile$x[, !is.na(profile$spreads), drop = FALSE])
  logs <- centre_columns(logs)
  logs[is.na(logs)] <- 0
  others <- rowSums(logs) - logs
  agreement <- colSums(logs * others) / sqrt(colSums(logs^2) * colSums(others^2))
  isTRUE(mean(agreement > least_panel[["correlation"]]) >= least_panel[["share"]])
}

are_z_scores <- function(profile) {
  typical <- function(values) stats::median(values, na.rm = TRUE)
  spread <- typical(profile$spreads)
  is_equal <- typical(abs(profile$spreads / spread - 1)) < most_unequal_spreads
  is_near_one <- spread > referenced_spreads[1] && spread < referenced_spreads[2]
  # Rare mutations too have means near zero, and equal spreads, but they are mostly zero.
  centred <- typical(abs(profile$means)) < spread / 2 && profile$zeros < shallow_zeros[["most"]]
  isTRUE(centred && (is_equal[["exact"]] || (is_equal[["referenced"]] && is_near_one)))
}

are_shares <- function(profile) {
  totals <- quantiles(rowSums(profile$x, na.rm = TRUE), central_half)
  add_up_to <- function(total, slack) all(abs(totals - total) < slack)
  profile$zeros > least_pile && profile$lowest >= 0 &&
    any(mapply(add_up_to, share_totals, share_slack))
}

are_fractions <- function(profile) {
  bounded <- profile$lowest >= 0 && profile$highest <= largest_fraction
  bounded && (profile$all[["high"]] > least_large_fraction || !profile$unlogged)
}

hides_missing_as_zero <- function(profile) {
  if (profile$lowest != 0 || anyNA(profile$upper)) {
    FALSE
  } else if (profile$unlogged) {
    are_zeros_unmeasured(profile)
  } else {
    min(profile$positive) > profile$upper[["middle"]] / logged_band[["smallest"]] &&
      logged_band[["weak"]] * profile$weak > profile$upper[["high"]] && !profile$counted
  }
}

are_zeros_unmeasured <- function(profile) {
  if (profile$zeros < least_pile || profile$counted) {
    return(FALSE)
  }
  logs <- centre_samples(centre_columns(log2(zero_as_missing(profile$x))))
  lost <- colMeans(profile$x == 0, na.rm = TRUE)
  spreads <- column_spreads(logs[, which(lost > 0 & lost <= most_occasional_zeros), drop = FALSE])
  spread <- stats::median(spreads, na.rm = TRUE)
  if (quantiles(profile$positive, range_marks[["low"]]) > far_above_zero) {
    !isTRUE(spread > most_intensity_spread[["far_above_zero"]])
  } else {
    isTRUE(spread < most_intensity_spread[["steady"]])
  }
}
