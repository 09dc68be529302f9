# The size of a library. Its plain total will not do: when globin takes two thirds of the reads,
# every other gene seems to fall. All is reckoned against constants in the recipe, so that one new
# sample can be sized alone.

most_anchors <- 1000

# * `shares`: each gene's usual share of a library;
# * `size_weights`: by which no gene counts for more in a total than the one at the 95th percentile;
# * `anchors`: for bulk samples, the genes that are strong enough for a median of ratios;
# * `depth`: the size to which every library is scaled.
learn_sizes <- function(pilot, recipe, call) {
  check_counts_sign(pilot, "data", call)
  totals <- sample_totals(pilot)
  if (all(totals == 0)) abort("{.arg data} must have counts, but all are zero.", "data", call)
  parts <- engine_moments(block_rows(pilot, which(totals > 0)) / totals[totals > 0])
  seen <- pmax(sum(totals > 0) - c(parts$lost), 1)
  shares <- c(parts$cross) / seen
  # The root mean square also finds a gene that is huge in a few samples only.
  reach <- sqrt(parts$squares / seen)
  weights <- pmin(1, quantiles(reach[reach > 0], 0.95) / reach)
  sizing <- list(shares = shares, size_weights = weights / sum(weights * shares))
  if (recipe$shape != "sparse") {
    strong <- which(shares >= stats::median(shares[shares > 0]))
    sizing$anchors <- sort(utils::head(strong[order(-shares[strong])], most_anchors))
  }
  sizes <- library_sizes(pilot, sizing)
  c(sizing, list(depth = stats::median(sizes[which(sizes > 0)]) / (recipe$unit %||% 1)))
}

# The usual shares make up for the genes that a sample lacks. The first recipes had no weights.
library_sizes <- function(block, recipe) {
  sizes <- sample_totals(block, recipe$size_weights)
  if (has_gaps(block)) {
    sizes <- sizes / drop((!is.na(block)) %*% (recipe$shares * (recipe$size_weights %||% 1)))
  }
  if (is.null(recipe$anchors)) {
    return(sizes)
  }
  ratios <- t(block[, recipe$anchors, drop = FALSE]) / recipe$shares[recipe$anchors]
  # A median among many zeros is too coarse, so a shallow library keeps its weighted total.
  deep <- which(colMeans(ratios > 0, na.rm = TRUE) >= 0.8)
  replace(sizes, deep, vapply(deep, function(i) stats::median(ratios[, i], na.rm = TRUE), 0))
}

# A row for each sample, with its `size` and its size in `reads`.
source_sizes <- function(source, recipe) {
  do.call(rbind, map_blocks(source, "Sizing", function(block, rows) {
    sizes <- unname(library_sizes(block, recipe))
    cbind(size = sizes, reads = sizes / one_read(block, recipe))
  }))
}

# In bulk abundances, a sample's smallest value shows how coarsely it was counted.
one_read <- function(block, recipe) {
  is_scaled <- !is.null(recipe$unit) && recipe$shape == "dense"
  if (is_scaled) engine_extremes(block)$smallest else rep(1, nrow(block))
}

# A container's own size factors hold only up to a constant, and this one turns them into `sizes`.
size_per_factor <- function(sizes, factors) stats::median((sizes / factors)[which(sizes > 0)])

# The sizes by the source's own factors, or NULL if it has none or the recipe used none. Factors
# that were worked out apart from the fitted ones have another constant.
given_sizes <- function(source, recipe) {
  if (is.null(recipe$size_per_factor) || is.null(source$size_factors)) {
    return(NULL)
  }
  own <- size_per_factor(source_sizes(source, recipe)[, "size"], source$size_factors)
  is_other <- isTRUE(abs(log2(own / recipe$size_per_factor)) > 1)
  source$size_factors * if (is_other) own else recipe$size_per_factor
}

# A bulk library has failed with fewer reads than this: far below the usual number and its range.
least_reads <- function(reads) {
  logs <- log(reads[which(reads > 0)])
  exp(stats::median(logs) - max(log(10), 4 * stats::mad(logs)))
}

# Scaled up, the few reads of a failed library would be noise as large as any biology. So each of
# its `logged` values is the gene's usual level, moved by the ratio of the reads seen to the reads
# expected, with some `prior` reads added to both.
steady_failed <- function(logged, block, sizes, recipe, prior = 5) {
  if (is.null(recipe$least_reads)) {
    return(logged)
  }
  read <- one_read(block, recipe)
  for (i in which(sizes > 0 & sizes / read < recipe$least_reads)) {
    expected <- (2^recipe$levels - 1) * sizes[i] / recipe$depth
    added <- prior * read[i]
    logged[i, ] <- pmax(0, recipe$levels + log2((block[i, ] + added) / (expected + added)))
  }
  logged
}

caution_failed <- function(reads, recipe, names) {
  failed <- which(reads > 0 & reads < recipe$least_reads)
  if (length(failed) == 0) {
    return(NULL)
  }
  times <- stats::median(reads, na.rm = TRUE) / max(reads[failed]) # nolint: object_usage.
  caution("failed_library", c(
    "The library of {name_places('sample', names, failed)} seems to have failed: the median library
     has {format_count(signif(times, 2))} times as many reads.",
    "Its values were drawn towards the average, so that their noise makes no cluster. Its own
     cluster is uncertain: consider leaving it out."
  ))
}

check_counts_sign <- function(block, arg, call) {
  if (min(stored_values(block), 0, na.rm = TRUE) == 0) {
    return(invisible())
  }
  block <- dense_block(block)
  abort(
    c(
      "Counts cannot be negative, but {.arg {arg}} has {format(min(block, na.rm = TRUE))} in
       {name_entry(block, which.min(block))}.",
      i = if (arg == "data") {
        "If the values are logged already, use {.code transform = \"none\"}."
      } else {
        "Give new samples raw, as the data of the fit was given."
      }
    ),
    "data", call
  )
}
