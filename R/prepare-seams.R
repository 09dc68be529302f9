# One matrix that is really several assays bound side by side. No one recipe suits it, and samples
# that lack an assay would cluster together. Its sign is a seam: a place where the columns change
# abruptly in kind, which they do not within one assay, even if its genes are sorted.

# A seam is judged on this many columns on each side, of which all but `seam_slack` must conform.
seam_width <- 20
seam_slack <- 2

# Where both kinds are mixed, a run of one comes by chance. So neither may have more than a tenth of
# this many columns on the other's side.
seam_reach <- 100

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
    gaps <- is.na(pilot[evenly_spaced(nrow(pilot), 200), varying, drop = FALSE])
    find_seam(colSums(gaps) == 0, lacks_block(gaps))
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
    fraction = !extremes$whole & low >= 0 & high <= 1, large = low < -2 | high > 2,
    signed = low < 0 & high <= 30, positive = low >= 1 | (low >= 0 & high > 100)
  )
}

# Whether each column is missing in just the same samples as a neighbour is, and in three or more.
# Variables that most samples lack are more likely seen in one class only.
lacks_block <- function(gaps) {
  same <- colSums(gaps[, -1, drop = FALSE] != gaps[, -ncol(gaps), drop = FALSE]) == 0
  colSums(gaps) >= 3 & colMeans(gaps) <= 0.5 & (c(same, FALSE) | c(FALSE, same))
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
  all(strays <= 0.1)
}
