# One matrix that is really several assays bound side by side. No one recipe suits it, and samples
# that lack an assay would cluster together. Its sign is a seam: a place where the columns change
# abruptly in kind, which they do not within one assay, even if its genes are sorted.

# A seam is judged on this many columns on each side, of which all but `seam_slack` must conform.
seam_width <- 20
seam_slack <- 2

# Where both kinds are mixed, a run of one comes by chance. So within this many columns of the seam,
# neither may make up more than this share of the other's side.
seam_reach <- 100
most_seam_strays <- 0.1

# So many samples show which columns are missing together, and so many must lack them.
seam_samples <- 200
fewest_lacking_a_block <- 3

# A column is clearly no fraction beyond this size, and clearly no logarithm beyond this one.
beyond_fractions <- 2
beyond_logarithms <- 100

caution_bound_assays <- function(pilot) {
  kinds <- column_kinds(pilot)
  varying <- which(kinds$varies)
  for (contrast in seam_contrasts) {
    sides <- lapply(kinds[contrast], `[`, varying)
    seam <- find_seam(sides[[1]], sides[[2]])
    if (!is.null(seam)) {
      change <- paste(column_kind_names[contrast[seam$order]], collapse = " to ")
      return(bound_caution(pilot, varying[seam$at], paste("the values change from", change)))
    }
  }
  seam <- if (anyNA(pilot)) {
    missing <- is.na(pilot[evenly_spaced(nrow(pilot), seam_samples), varying, drop = FALSE])
    find_seam(colSums(missing) == 0, lacks_block(missing))
  }
  if (!is.null(seam)) {
    change <- c("starts", "ends")[seam$order[1]]
    bound_caution(pilot, varying[seam$at], paste("a block that some samples lack", change))
  }
}

bound_caution <- function(pilot, column, sign) {
  caution("bound_assays", c(
    "The data looks like several assays bound together: near {name_column(pilot, column)}, {sign}.",
    "They were all prepared in one way, and the widest or most variable decides the clusters.",
    "Give them apart, as in {.code list(rna = x, methylation = y)}."
  ))
}

column_kind_names <- c(
  whole = "whole numbers", decimal = "decimals", fraction = "fractions", large = "larger numbers",
  signed = "numbers of both signs", positive = "positive numbers"
)

# Neighbouring columns of one assay may pass gradually from one kind of a pair to the other, but
# then there are columns between that are of neither.
seam_contrasts <- list(c("whole", "decimal"), c("fraction", "large"), c("signed", "positive"))

# For each kind, which columns are of it.
column_kinds <- function(x) {
  extremes <- engine_extremes(x)
  low <- extremes$lowest
  high <- extremes$highest
  list(
    varies = low < high, whole = extremes$whole, decimal = !extremes$whole,
    fraction = !extremes$whole & low >= 0 & high <= 1,
    large = low < -beyond_fractions | high > beyond_fractions,
    signed = low < 0 & high <= largest_logarithm,
    positive = low >= 1 | (low >= 0 & high > beyond_logarithms)
  )
}

# Whether each column is missing in just the same samples as a neighbour is.
# Variables that most samples lack are more likely seen in one class only.
lacks_block <- function(missing) {
  same <- colSums(missing[, -1, drop = FALSE] != missing[, -ncol(missing), drop = FALSE]) == 0
  is_lacked <- colSums(missing) >= fewest_lacking_a_block & colMeans(missing) <= 0.5
  is_lacked & (c(same, FALSE) | c(FALSE, same))
}

# The column `at` which a run of `one` kind gives way to a run of the `other`, and the `order` in
# which the two come; or NULL.
find_seam <- function(one, other) {
  if (length(one) < 2 * seam_width) {
    return(NULL)
  }
  runs <- function(is_kind) diff(c(0, cumsum(is_kind)), lag = seam_width)
  counts <- cbind(runs(one), runs(other))
  before <- seq_len(nrow(counts) - seam_width)
  for (order in list(1:2, 2:1)) {
    conforming <- pmin(counts[before, order[1]], counts[before + seam_width, order[2]])
    at <- which.max(conforming) + seam_width
    if (max(conforming) >= seam_width - seam_slack && is_clean_seam(list(one, other)[order], at)) {
      return(list(at = at, order = order))
    }
  }
}

is_clean_seam <- function(kinds, at) {
  offsets <- seq_along(kinds[[1]]) - at
  strays <- c(
    mean(kinds[[1]][offsets >= 0 & offsets < seam_reach]),
    mean(kinds[[2]][offsets < 0 & offsets >= -seam_reach])
  )
  all(strays <= most_seam_strays)
}
