# Logarithms that were taken badly, as log(x + offset) to some base, and have to be undone. Without
# normalising first they keep each library's depth. With a tiny offset, the step from no read to one
# outweighs all biology.

usual_bases <- c(2, exp(1), 10)

# A count with a usual offset has no lower logarithm.
lowest_logged_count <- -4

# So many columns have enough small counts to judge by.
unlogged_columns <- 200

# Logarithms are stored rounded, so only counts below the `largest` come back within the `slack` of
# a whole number. It takes so many of them, with so many `distinct` values, to rule out chance.
telling_counts <- c(largest = 200, slack = 0.05, fewest = 50, distinct = 5)

# Estimated counts are whole only for genes whose reads map nowhere else, so a smaller share of
# whole numbers shows counts than shows that all of them should be rounded.
least_whole_share <- c(counts = 0.5, rounded = 0.9)

# How near a power of ten the offset must be, in decades, to tell the base.
offset_slack <- 0.005

# An offset is tiny if even the weak values are this many times as large.
least_leap_from_offset <- 8

undo_logarithm <- function(values, constants) {
  # A zero must come back as exactly zero, however the logarithms were rounded.
  counts <- constants$base^values - constants$offset
  counts[which(values <= constants$zero)] <- 0
  if (constants$whole) round(counts) else counts
}

undone_logarithm <- function(constants) {
  base <- c("2", "", "10")[match(constants$base, usual_bases)]
  paste0("The transform log", base, "(x + ", format(signif(constants$offset, 2)), ") was undone.")
}

# The logarithm under which the smaller values are whole numbers, or NULL.
find_logged_counts <- function(profile) {
  is_in_range <- profile$lowest >= lowest_logged_count && profile$highest <= largest_logarithm
  if (profile$whole || !is_in_range) {
    return(NULL)
  }
  values <- profile$x[, evenly_spaced(ncol(profile$x), unlogged_columns)]
  zero <- if (profile$at_lowest > least_pile) profile$lowest else -Inf
  logarithms <- lapply(usual_bases, whole_under, values = values[which(values > zero)], zero = zero)
  Find(Negate(is.null), logarithms)
}

whole_under <- function(base, values, zero) {
  offset <- if (is.finite(zero) && zero < 0) signif(base^zero, 2) else 1
  counts <- base^values - offset
  counts <- counts[counts > 0.5 & counts < telling_counts[["largest"]]]
  is_whole <- mean(abs(counts - round(counts)) < telling_counts[["slack"]]) > least_whole_share
  is_enough <- length(counts) >= telling_counts[["fewest"]] &&
    length(unique(round(counts))) >= telling_counts[["distinct"]]
  if (is_enough && is_whole[["counts"]]) {
    list(base = base, offset = offset, zero = min(zero, 0), whole = is_whole[["rounded"]])
  }
}

# The lowest value is taken for a logged zero. People add a power of ten, which tells the base.
find_pseudocount <- function(profile) {
  powers <- profile$lowest * log10(usual_bases)
  base <- usual_bases[c(which(abs(powers - round(powers)) < offset_slack), 1)[1]]
  list(base = base, offset = base^profile$lowest, zero = profile$lowest, whole = FALSE)
}

has_tiny_pseudocount <- function(profile) {
  is_logged <- profile$lowest < 0 && profile$highest <= largest_logarithm && !profile$whole
  if (!is_logged || profile$at_lowest < least_pile) {
    return(FALSE)
  }
  weak <- quantiles(profile$x[which(profile$x > profile$lowest)], weak_share)
  isTRUE(find_pseudocount(profile)$base^(weak - profile$lowest) > least_leap_from_offset)
}

# voom() gives log2 of a count plus a half, per million reads. So the step between a sample's two
# lowest values is one read, and tells its depth. NA unless this share of the samples bear that out.
least_voom_share <- 0.75
voom_reads <- 1e6

voom_depths <- function(block) {
  if (is_sparse_block(block) || anyNA(block)) {
    return(NA)
  }
  lowest_of <- function(x) x[cbind(seq_len(nrow(x)), max.col(-x, "first"))]
  lowest <- lowest_of(block)
  read <- 2^lowest_of(replace(block, block == lowest, Inf)) - 2^lowest
  count <- 2^lowest / read - 0.5
  is_whole <- is.finite(count) & count < telling_counts[["largest"]] &
    abs(count - round(count)) < telling_counts[["slack"]]
  if (mean(is_whole) >= least_voom_share) ifelse(is_whole, voom_reads / read, NA) else NA
}
