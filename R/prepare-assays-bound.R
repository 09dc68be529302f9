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
  x <- pilot[evenly_spaced(nrow(pilot), 200), , drop = FALSE]
  kinds <- column_kinds(x)
  varying <- which(kinds$varies)
  for (contrast in seam_contrasts) {
    sides <- lapply(kinds[contrast], `[`, varying)
    seam <- find_seam(sides[[1]], sides[[2]])
    if (!is.null(seam)) {
      change <- paste(column_kind_names[contrast[seam$order]], collapse = " to ")
      return(bound_caution(pilot, varying[seam$at], paste("the values change from", change)))
    }
  }
  seam <- find_seam(kinds$complete[varying], lacks_block(x[, varying, drop = FALSE]))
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
  any_is <- function(test) colSums(test, na.rm = TRUE) > 0
  first <- x[cbind(max.col(t(!is.na(x)), "first"), seq_len(ncol(x)))]
  decimal <- any_is(x != trunc(x))
  negative <- any_is(x < 0)
  list(
    varies = any_is(x != rep(first, each = nrow(x))), complete = !any_is(is.na(x)),
    whole = !decimal, decimal = decimal, fraction = decimal & !negative & !any_is(x > 1),
    large = any_is(abs(x) > 2), signed = negative & !any_is(x > 30),
    positive = !any_is(x < 1) | (!negative & any_is(x > 100))
  )
}

# Whether each column is missing in just the same samples as a neighbour is, and in three or more.
# Variables that most samples lack are more likely seen in one class only.
lacks_block <- function(x) {
  gaps <- is.na(x)
  same <- colSums(gaps[, -1, drop = FALSE] != gaps[, -ncol(x), drop = FALSE]) == 0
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
