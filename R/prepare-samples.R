# Samples that are not like the others for a technical reason: on another scale, or near copies.

# So many columns show a sample's scale, if this share of them is not zero.
scale_columns <- 500
least_filled_share <- 1 / 4

# The data is counts if at most this share of its samples are mostly fractions.
most_fractional_samples <- 0.2

# A sample's magnitude must be odd by so many robust standard deviations, and by this factor.
least_odd_deviations <- 6
least_odd_factor <- 1.3

# Fewer samples have no neighbours beyond their own class, and more take too long to compare.
replicate_samples <- c(fewest = 12, most = 1000)

# Counts agree by chance where they are small, and so do calls with a few levels, such as copy
# numbers.
least_compared_reads <- 10
most_called_levels <- 5

# Replicates of one specimen share even their noise, so they are compared on the least variable
# share of the genes. There they are this many times closer than a later neighbour, as members of a
# real class are not.
quiet_gene_share <- 1 / 4
later_neighbour <- 5
least_closeness <- 4

# Outliers can point the same way and yet lie far apart. In standard units, unrelated rows differ
# by a mean square of 2.
most_replicate_distance <- 0.5

# A correlation needs this many variables that both samples have.
fewest_shared_variables <- 30

# A sample's magnitude is the mean logarithm of its absolute values. It is odd if that is further
# from the others' than they vary, both among themselves and from gene to gene. Libraries differ in
# depth by any amount, so among counts only a sample that is not whole is odd.
#
# Gives NULL if no sample is odd. Else the `scale` that a recipe keeps, and the `cautions`.
learn_scale <- function(source, pilot) {
  if (!is.null(source$sparse)) {
    return(NULL)
  }
  signs <- do.call(rbind, map_blocks(source, "Checking", function(block, rows) scale_signs(block)))
  within <- stats::median(column_spreads(t(magnitudes(pilot))), na.rm = TRUE)
  between <- stats::mad(signs[, "magnitude"], na.rm = TRUE)
  scale <- list(
    whole = isTRUE(mean(signs[, "fractional"], na.rm = TRUE) <= most_fractional_samples),
    magnitude = stats::median(signs[, "magnitude"], na.rm = TRUE),
    reach = max(least_odd_deviations * between, within, log(least_odd_factor))
  )
  odd <- odd_scales(signs, scale)
  if (length(odd) == 0) {
    return(NULL)
  }
  usual <- pilot[setdiff(seq_len(nrow(pilot)), odd_scales(scale_signs(pilot), scale)), ]
  shares <- stats::ppoints(ncol(pilot), 0.5)
  scale$values <- stats::quantile(usual, shares, names = FALSE, na.rm = TRUE, type = 1)
  list(scale = scale, cautions = caution("sample_scale", c(
    "The values of {name_places('sample', source$dimnames[[1]], odd)} are on another scale than
     those of the other samples, as if in other units or with or without a logarithm.",
    "They were put on the common scale by their ranks. Check how they were prepared."
  )))
}

glimpse_columns <- function(x) x[, evenly_spaced(ncol(x), scale_columns), drop = FALSE]

magnitudes <- function(block) log(abs(zero_as_missing(glimpse_columns(block))))

scale_signs <- function(block) {
  part <- glimpse_columns(block)
  filled <- rowSums(part != 0, na.rm = TRUE)
  magnitude <- rowMeans(magnitudes(part), na.rm = TRUE)
  magnitude[filled < least_filled_share * ncol(part)] <- NA
  cbind(magnitude, fractional = rowSums(part != trunc(part), na.rm = TRUE) / filled > 0.5)
}

odd_scales <- function(signs, scale) {
  far <- abs(signs[, "magnitude"] - scale$magnitude) > scale$reach
  unname(which(if (scale$whole) signs[, "fractional"] == 1 else far))
}

# Units, logarithms and z-scores all keep the order of a sample's values. So each value of an odd
# sample is replaced by the one that has its rank in the usual samples.
mend_scales <- function(block, scale) {
  for (i in if (!is.null(scale)) odd_scales(scale_signs(block), scale)) {
    ranks <- rank(block[i, ], na.last = "keep", ties.method = "min")
    block[i, ] <- scale$values[ceiling((ranks - 0.5) / sum(!is.na(ranks)) * length(scale$values))]
  }
  block
}

# A row for each `sample` that is a near copy of its `nearest`, the closest first.
near_copies <- function(x, recipe) {
  x <- quiet_genes(x, recipe)
  if (is.null(x)) {
    return(data.frame(sample = integer(), nearest = integer()))
  }
  distances <- 1 - row_correlations(x)
  diag(distances) <- Inf
  nearest <- max.col(-distances, "first")
  later <- apply(distances, 2, sort.int, partial = later_neighbour)[later_neighbour, ]
  closest <- distances[cbind(seq_along(nearest), nearest)]
  is_near <- rowMeans((x - x[nearest, ])^2, na.rm = TRUE) < most_replicate_distance
  copies <- unname(which(is_near & closest < pmin(later, later[nearest]) / least_closeness))
  copies <- copies[order(closest[copies])]
  data.frame(sample = copies, nearest = nearest[copies])
}

caution_replicates <- function(x, recipe, names) {
  near <- near_copies(x, recipe)
  if (nrow(near) == 0) {
    return(NULL)
  }
  copies <- sort(union(near$sample, near$nearest))
  pair <- list_places(names, sort(unlist(near[1, ]))) # nolint: object_usage.
  caution("replicates", c(
    "{format_count(length(copies))} samples are near copies of one another, as technical replicates
     are: {list_places(names, copies)}.",
    if (length(copies) > 2) "The closest are {pair}.",
    "Copies cluster together whatever the biology, which makes clusters look real and stable. If
     they are replicates, average them or keep one of each."
  ))
}

# The genes on which replicates are sought, in standard units; or NULL if they cannot be told.
quiet_genes <- function(x, recipe) {
  if (nrow(x) < replicate_samples[["fewest"]] || nrow(x) > replicate_samples[["most"]]) {
    return(NULL)
  }
  if (recipe$transform == "counts") {
    x <- x[, recipe$depth * recipe$shares[recipe$features] >= least_compared_reads, drop = FALSE]
  }
  if (ncol(x) <= widest_table || length(unique(x[, 1])) <= most_called_levels) {
    return(NULL)
  }
  count <- max(widest_table, floor(quiet_gene_share * ncol(x)))
  x <- x[, order(column_spreads(x))[seq_len(count)], drop = FALSE]
  centre_samples(x / rep(column_spreads(x), each = nrow(x)))
}

# Of centred rows, over the columns that both have, and 0 where those are few.
row_correlations <- function(x) {
  seen <- !is.na(x)
  x[!seen] <- 0
  squares <- if (all(seen)) matrix(rowSums(x^2), nrow(x), nrow(x)) else tcrossprod(x^2, seen)
  correlations <- tcrossprod(x) / sqrt(squares * t(squares))
  if (!all(seen)) correlations[tcrossprod(seen) < fewest_shared_variables] <- 0
  replace(correlations, is.na(correlations), 0)
}
