# Samples that are not like the others for a technical reason: on another scale, or near copies.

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
  scale <- list(
    whole = isTRUE(mean(signs[, "fractional"], na.rm = TRUE) <= 0.2),
    magnitude = stats::median(signs[, "magnitude"], na.rm = TRUE),
    reach = max(6 * stats::mad(signs[, "magnitude"], na.rm = TRUE), within, log(1.3))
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

glimpse_columns <- function(block) block[, evenly_spaced(ncol(block), 500), drop = FALSE]

magnitudes <- function(block) log(abs(zero_as_missing(glimpse_columns(block))))

scale_signs <- function(block) {
  part <- glimpse_columns(block)
  filled <- rowSums(part != 0, na.rm = TRUE)
  # A few values show no scale.
  magnitude <- replace(rowMeans(magnitudes(part), na.rm = TRUE), filled < ncol(part) / 4, NA)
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

most_compared_samples <- 1000

# Replicates of one specimen share even their noise, so they are far closer to each other than to
# their next neighbours even in the least variable genes. Members of a real class are not.
caution_copies <- function(x, recipe, names) {
  # Among a few variables, or a few reads, samples are close by chance.
  if (recipe$shape != "dense" || !nrow(x) %in% 12:most_compared_samples) {
    return(NULL)
  }
  if (recipe$transform == "counts") {
    x <- x[, recipe$depth * recipe$shares[recipe$features] >= 10, drop = FALSE]
  }
  # Calls with a few levels, such as copy numbers, agree without being copies.
  if (ncol(x) <= widest_table || length(unique(x[, 1])) <= 5) {
    return(NULL)
  }
  x <- x[, order(column_spreads(x))[seq_len(max(widest_table, ncol(x) %/% 4))], drop = FALSE]
  x <- centre_samples(x / rep(column_spreads(x), each = nrow(x)))
  distances <- 1 - row_correlations(x)
  diag(distances) <- Inf
  nearest <- max.col(-distances, "first")
  fifth <- apply(distances, 2, function(to) sort.int(to, partial = 5)[5])
  closest <- distances[cbind(seq_along(nearest), nearest)]
  # Outliers can point the same way and yet lie far apart. Unrelated rows are 2 apart on average.
  is_near <- rowMeans((x - x[nearest, ])^2, na.rm = TRUE) < 0.5
  copies <- which(is_near & closest < pmin(fifth, fifth[nearest]) / 4)
  copies <- sort(union(copies, nearest[copies]))
  if (length(copies) == 0) {
    return(NULL)
  }
  first <- copies[which.min(closest[copies])]
  pair <- list_places(names, sort(c(first, nearest[first]))) # nolint: object_usage.
  caution("replicates", c(
    "{format_count(length(copies))} samples are near copies of one another, as technical replicates
     are: {list_places(names, copies)}.",
    if (length(copies) > 2) "The closest are {pair}.",
    "Copies cluster together whatever the biology, which makes clusters look real and stable. If
     they are replicates, average them or keep one of each."
  ))
}

# Of centred rows, over the columns that both have, and 0 where those are few.
row_correlations <- function(x) {
  seen <- !is.na(x)
  x[!seen] <- 0
  squares <- if (all(seen)) matrix(rowSums(x^2), nrow(x), nrow(x)) else tcrossprod(x^2, seen)
  correlations <- tcrossprod(x) / sqrt(squares * t(squares))
  if (!all(seen)) correlations[tcrossprod(seen) < 30] <- 0
  replace(correlations, is.na(correlations), 0)
}
