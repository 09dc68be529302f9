# Samples that are not like the others for a technical reason: on another scale, or near copies.

# The `source` with any sample that is on another scale than the rest put onto theirs, and the
# `cautions`. Units, logarithms and z-scores all keep the order of a sample's values, so each value
# is replaced by the one that has its rank in the other samples.
mend_scales <- function(source, pilot) {
  odd <- if (is.null(source$sparse)) odd_scales(source, pilot)
  if (length(odd) == 0) {
    return(list(source = source))
  }
  others <- source$read(setdiff(seq_len(source$dim[1]), odd)[evenly_spaced(
    source$dim[1] - length(odd), 50
  )])
  mended <- change_source(source, function(block, rows) {
    for (i in which(rows %in% odd)) block[i, ] <- on_scale_of(block[i, ], others)
    block
  })
  cautions <- caution("sample_scale", c(
    "The values of {name_places('sample', source$dimnames[[1]], odd)} are on another scale than
     those of the other samples, as if in other units or with or without a logarithm.",
    "They were put on the common scale by their ranks. Check how they were prepared."
  ))
  list(source = mended, cautions = cautions)
}

on_scale_of <- function(values, others) {
  seen <- which(!is.na(values))
  shares <- (rank(values[seen], ties.method = "min") - 0.5) / length(seen)
  common <- stats::quantile(others[, seen], shares, names = FALSE, na.rm = TRUE, type = 1)
  replace(values, seen, common)
}

# A sample's magnitude is the mean logarithm of its absolute values. It is odd if that is further
# from the others' than they vary, both among themselves and from gene to gene. Libraries differ in
# depth by any amount, so among counts only a sample that is not whole is odd.
odd_scales <- function(source, pilot) {
  columns <- evenly_spaced(source$dim[2], 500)
  magnitudes <- function(block) log(abs(zero_as_missing(block[, columns, drop = FALSE])))
  samples <- do.call(rbind, map_blocks(source, "Checking", function(block, rows) {
    part <- block[, columns, drop = FALSE]
    filled <- rowSums(part != 0, na.rm = TRUE)
    broken <- rowSums(part != trunc(part), na.rm = TRUE) / filled
    # A few values show no scale.
    level <- replace(rowMeans(magnitudes(block), na.rm = TRUE), filled < length(columns) / 4, NA)
    cbind(level = level, broken = broken)
  }))
  broken <- samples[, "broken"] > 0.5
  if (isTRUE(mean(broken, na.rm = TRUE) <= 0.2)) {
    return(unname(which(broken)))
  }
  levels <- samples[, "level"]
  within <- stats::median(column_spreads(t(magnitudes(pilot))), na.rm = TRUE)
  reach <- max(6 * stats::mad(levels, na.rm = TRUE), within, log(1.3))
  unname(which(abs(levels - stats::median(levels, na.rm = TRUE)) > reach))
}

most_compared_samples <- 1000

# Replicates of one specimen share even their noise, so they are far closer to each other than to
# their next neighbours even in the least variable genes. Members of a real class are not.
caution_copies <- function(x, names) {
  # Among a few variables, samples are close by chance.
  if (is_sparse_values(x) || ncol(x) <= widest_table || !nrow(x) %in% 12:most_compared_samples) {
    return(NULL)
  }
  x <- x[, order(column_spreads(x))[seq_len(max(widest_table, ncol(x) %/% 4))], drop = FALSE]
  x <- centre_samples(x / rep(column_spreads(x), each = nrow(x)))
  distances <- 1 - row_correlations(x)
  diag(distances) <- Inf
  nearest <- max.col(-distances, "first")
  fifth <- apply(distances, 2, function(to) sort.int(to, partial = 5)[5])
  closest <- distances[cbind(seq_along(nearest), nearest)]
  copies <- which(closest < pmin(fifth, fifth[nearest]) / 4)
  copies <- sort(union(copies, nearest[copies]))
  if (length(copies) == 0) {
    return(NULL)
  }
  first <- copies[which.min(closest[copies])]
  caution("replicates", c(
    "{format_count(length(copies))} samples are near copies of one another, as technical replicates
     are: {list_places(names, copies)}.",
    if (length(copies) > 2) "The closest are {list_places(names, sort(c(first, nearest[first])))}.",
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
