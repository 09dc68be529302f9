# Clusters that are pieces of one gradient. The test for any clusters cannot see that, as an even or
# a curved spread also splits better than a Gaussian does.

# There is a gap where the samples at a border are at most this dense, against those beside it. Two
# Gaussian clusters have one from about four standard deviations apart. A mixture allows for overlap,
# so it is doubted only where there is hardly a dip.
most_gap_density <- c(direct = 1 / 3, discriminant = 2 / 3)

# Round clusters may overlap too, but pieces of a gradient are drawn out towards each other.
least_elongation <- 2

# Fewer samples in a band say nothing about its density.
fewest_in_band <- 4

check_gradient <- function(fit) {
  if (fit$G == 1) {
    return(NULL)
  }
  rows <- checked_rows(fit)
  crossing <- if (holds_rows(fit)) "direct" else "discriminant"
  borders <- engine_borders(unscaled_components(fit, rows), fit$classification[rows], crossing)
  is_cut <- borders$between > most_gap_density[[crossing]] * borders$beside &
    borders$elongation >= least_elongation & pmin(borders$between, borders$beside) >= fewest_in_band
  if (any(is_cut)) {
    chains <- vapply(join_pairs(borders$first[is_cut], borders$second[is_cut]), name_clusters, "")
    caution("gradient", c(
      "There is no clear gap between {paste(chains, collapse = ', nor between ')}: the samples run
       continuously from one into the other, so the border may be a cut through a gradient.",
      "Such a cut can be stable and still arbitrary. Look at {.code plot(fit, \"map\")}, and consider
       a graded score from {.field components} or {.fn geneModules} in its place."
    ))
  }
}

# Comparing samples by correlation pushes those near the centre outwards, and so opens a false gap
# there. This undoes it.
unscaled_components <- function(fit, rows) {
  fit$components[rows, , drop = FALSE] * (fit$stage[["lengths"]][rows] %||% 1)
}

# The sets of clusters that the pairs connect.
join_pairs <- function(first, second) {
  sets <- seq_len(max(first, second))
  for (i in seq_along(first)) sets[sets == sets[second[i]]] <- sets[first[i]]
  Filter(function(set) length(set) > 1, unname(split(seq_along(sets), sets)))
}
