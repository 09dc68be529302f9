# Logarithms that were taken badly, as log(x + offset) to some base, and have to be undone. Without
# normalising first they keep each library's depth. With a tiny offset, the step from no read to one
# outweighs all biology.

usual_bases <- c(2, exp(1), 10)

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

# The logarithm under which the smaller values are whole numbers, or NULL. Estimated counts are
# whole only for genes whose reads map nowhere else, so half is enough.
find_logged_counts <- function(profile) {
  if (profile$whole || profile$highest > 30 || profile$lowest < -4) {
    return(NULL)
  }
  values <- profile$x[, evenly_spaced(ncol(profile$x), 200)]
  zero <- if (profile$at_lowest > 0.01) profile$lowest else -Inf
  logarithms <- lapply(usual_bases, whole_under, values = values[which(values > zero)], zero = zero)
  Find(Negate(is.null), logarithms)
}

whole_under <- function(base, values, zero) {
  offset <- if (is.finite(zero) && zero < 0) signif(base^zero, 2) else 1
  counts <- base^values - offset
  counts <- counts[counts > 0.5 & counts < 200]
  whole <- mean(abs(counts - round(counts)) < 0.05)
  if (length(unique(round(counts))) >= 5 && length(counts) >= 50 && whole > 0.5) {
    list(base = base, offset = offset, zero = min(zero, 0), whole = whole > 0.9)
  }
}

# The lowest value is taken for a logged zero. People add a power of ten, which tells the base.
find_pseudocount <- function(profile) {
  powers <- profile$lowest * log10(usual_bases)
  base <- usual_bases[c(which(abs(powers - round(powers)) < 0.005), 1)[1]]
  list(base = base, offset = base^profile$lowest, zero = profile$lowest, whole = FALSE)
}

has_tiny_pseudocount <- function(profile) {
  if (profile$lowest >= 0 || profile$highest > 30 || profile$whole || profile$at_lowest < 0.01) {
    return(FALSE)
  }
  weak <- quantiles(profile$x[which(profile$x > profile$lowest)], 0.1)
  isTRUE(find_pseudocount(profile)$base^(weak - profile$lowest) > 8)
}
