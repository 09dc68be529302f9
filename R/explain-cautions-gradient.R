# Clusters that are pieces of one gradient. The test for any clusters cannot see that, as an even or
# a curved spread also splits better than a Gaussian does.

# There is a gap where the samples at a border are at most this dense, against those beside it. Two
# Gaussian clusters have one from about four standard deviations apart. A mixture allows for
# overlap, so it is doubted only where there is hardly a dip.
most_gap_density <- c(direct = 1 / 3, discriminant = 2 / 3)

# Round clusters may overlap too, but pieces of a gradient are drawn out towards each other.
least_elongation <- 2

# Except that a mixture may lay a row of round clusters along a gradient.
fewest_tiles <- 4

# Fewer samples in a band say nothing about its density.
fewest_in_band <- 4

# Two clusters are two modes, whatever bridges them, if less than this share of their samples lies
# in the middle third between their means. An even spread has a sixth there, and a ring a seventh.
least_bridge <- 0.04

check_gradient <- function(fit) {
  if (fit$G == 1) {
    return(NULL)
  }
  rows <- checked_rows(fit)
  crossing <- if (holds_rows(fit)) "direct" else "discriminant"
  borders <- engine_borders(unscaled_components(fit, rows), fit$classification[rows], crossing)
  borders <- borders[borders$between > most_gap_density[[crossing]] * borders$beside &
    pmin(borders$between, borders$beside) >= fewest_in_band & borders$bridge >= least_bridge, ]
  chains <- join_clusters(borders[borders$elongation >= least_elongation, ])
  if (!holds_rows(fit) && length(chains) == 0) {
    chains <- Filter(function(chain) length(chain) >= fewest_tiles, join_clusters(borders))
  }
  if (length(chains) > 0) {
    chains <- vapply(chains, name_clusters, "")
    caution("gradient", c(
      "There is no clear gap between {paste(chains, collapse = ', nor between ')}: the samples run
       continuously from one into the other, so the border may be a cut through a gradient.",
      "Such a cut can be stable and still arbitrary. Look at {.code plot(fit, \"map\")}, and
       consider a graded score from {.field components} or {.fn geneModules} in its place."
    ))
  }
}

# The sets of clusters that these borders connect.
join_clusters <- function(borders) {
  sets <- connected_sets(max(0, borders$second), borders$first, borders$second)
  Filter(function(set) length(set) > 1, unname(split(seq_along(sets), sets)))
}
