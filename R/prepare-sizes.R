# The size of a library. Its plain total will not do: when globin takes two thirds of the reads,
# every other gene seems to fall. All is reckoned against constants in the recipe, so that one new
# sample can be sized alone.

# In a total, no gene counts for more than the one at this quantile does.
heaviest_gene <- 0.95

# A bulk library is sized by its median ratio over at most this many strong genes, its anchors. A
# median among many zeros is too coarse, so it must have reads in this share of them.
most_anchors <- 1000
least_anchors_seen <- 0.8

# Size factors that differ from the fitted ones by more than this factor were worked out apart.
most_size_factor_drift <- 2

# A bulk library has failed if its reads are below the median by this factor, and by so many robust
# standard deviations.
least_failure <- c(factor = 10, deviations = 4)

# The reads that are added to each count of a failed library. A few are enough to outweigh noise.
prior_reads <- 5

# Gives each gene's usual `shares` of a library; the `size_weights` of the genes in a total; the
# genes that `anchors(shares)` picks, if any; and the `depth` to which every library is scaled.
learn_sizes <- function(pilot, recipe, anchors, call) {
  check_counts_sign(pilot, "data", call)
  totals <- sample_totals(pilot)
  if (all(totals == 0)) abort("{.arg data} must have counts, but all are zero.", "data", call)
  parts <- engine_moments(block_rows(pilot, which(totals > 0)) / totals[totals > 0])
  seen <- pmax(sum(totals > 0) - c(parts$lost), 1)
  shares <- c(parts$cross) / seen
  # The root mean square also finds a gene that is huge in a few samples only.
  reach <- sqrt(parts$squares / seen)
  weights <- pmin(1, quantiles(reach[reach > 0], heaviest_gene) / reach)
  sizing <- list(shares = shares, size_weights = weights / sum(weights * shares))
  sizing$anchors <- anchors(shares)
  sizes <- library_sizes(pilot, sizing)
  c(sizing, list(depth = stats::median(sizes[which(sizes > 0)]) / (recipe$unit %||% 1)))
}

strong_genes <- function(shares) {
  strong <- which(shares >= stats::median(shares[shares > 0]))
  sort(utils::head(strong[order(-shares[strong])], most_anchors))
}

# The usual shares make up for the genes that a sample lacks. A saved recipe may have no weights.
library_sizes <- function(block, recipe) {
  sizes <- sample_totals(block, recipe$size_weights)
  if (has_missing(block)) {
    sizes <- sizes / drop((!is.na(block)) %*% (recipe$shares * (recipe$size_weights %||% 1)))
  }
  if (is.null(recipe$anchors)) {
    return(sizes)
  }
  ratios <- t(block[, recipe$anchors, drop = FALSE]) / recipe$shares[recipe$anchors]
  deep <- which(colMeans(ratios > 0, na.rm = TRUE) >= least_anchors_seen)
  replace(sizes, deep, vapply(deep, function(i) stats::median(ratios[, i], na.rm = TRUE), 0))
}

source_sizes <- function(source, recipe) {
  unlist(map_blocks(source, "Sizing", function(block, rows) unname(library_sizes(block, recipe))))
}

# A container's own size factors hold only up to a constant, and this one turns them into `sizes`.
size_per_factor <- function(sizes, factors) stats::median((sizes / factors)[which(sizes > 0)])

# The sizes by the source's own factors, or NULL if it has none or the recipe used none. Factors
# that were worked out apart from the fitted ones have another constant.
given_sizes <- function(source, recipe) {
  if (is.null(recipe$size_per_factor) || is.null(source$size_factors)) {
    return(NULL)
  }
  own <- size_per_factor(source_sizes(source, recipe), source$size_factors)
  is_other <- isTRUE(abs(log2(own / recipe$size_per_factor)) > log2(most_size_factor_drift))
  source$size_factors * if (is_other) own else recipe$size_per_factor
}

# What one read is worth in each bulk sample. In abundances, that is its smallest value.
one_read <- function(block, recipe) {
  if (is.null(recipe$unit)) rep(1, nrow(block)) else engine_extremes(block)$smallest
}

# Among bulk libraries of these `sizes`: the `least_reads` of one that has not failed, and
# `cautions` about those that have.
find_failed_libraries <- function(source, sizes, recipe) {
  reads <- if (is.null(recipe$unit)) {
    sizes
  } else {
    sizes / unlist(map_blocks(source, "Sizing", function(block, rows) one_read(block, recipe)))
  }
  logs <- log(reads[which(reads > 0)])
  shortfall <- max(log(least_failure[["factor"]]), least_failure[["deviations"]] * stats::mad(logs))
  least <- exp(stats::median(logs) - shortfall)
  list(least_reads = least, cautions = caution_failed(reads, least, source$dimnames[[1]]))
}

caution_failed <- function(reads, least, names) {
  failed <- which(reads > 0 & reads < least)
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

# Scaled up, the few reads of a failed library would be noise as large as any biology. So each of
# its `logged` values is the gene's usual level, moved by the ratio of the reads seen to the reads
# expected, with `prior_reads` added to both.
steady_failed <- function(logged, block, sizes, recipe) {
  if (is.null(recipe$least_reads)) {
    return(logged)
  }
  read <- one_read(block, recipe)
  for (i in which(sizes > 0 & sizes / read < recipe$least_reads)) {
    expected <- (2^recipe$levels - 1) * sizes[i] / recipe$depth
    added <- prior_reads * read[i]
    logged[i, ] <- pmax(0, recipe$levels + log2((block[i, ] + added) / (expected + added)))
  }
  logged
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
