# Which numbers of clusters to try, and which of them to show first.

# No user can read more clusters than this.
most_resolution <- 100

# As many as mclust tries.
usual_clusters <- 9

# More samples show more types, but far fewer than in proportion: so many `times` their number to
# this `power`, up to the `most`.
clusters_of_samples <- c(times = 2, power = 1 / 3, most = 30)

# The samples that each cluster is left, on average, by the `first` values of G and the `further`.
fewest_to_a_cluster <- c(first = 4, further = 3)

# While the largest G is the best, the range grows by this factor.
range_growth <- 1.5

clusters_by_size <- function(n) {
  count <- ceiling(clusters_of_samples[["times"]] * n^clusters_of_samples[["power"]])
  clamp(count, usual_clusters, clusters_of_samples[["most"]])
}

planned_resolutions <- function(G, n, usual, call) {
  if (is.null(G)) {
    return(seq_len(max(2, min(usual, n %/% fewest_to_a_cluster[["first"]]))))
  }
  most <- min(n %/% 2, most_resolution)
  limit <- "With {format_count(n)} samples, {.arg G} can be at most {most}."
  if (min(G) > most) {
    abort(c("{.arg G} asks for too many clusters.", i = limit), "argument", call)
  } else if (max(G) > most) {
    inform(c("Leaving out the largest values of {.arg G}.", i = limit), "resolutions")
  }
  G[G <= most]
}

# Where the `best` G is the largest `tried` unasked, a larger one may be better still: these are the
# next to try.
further_resolutions <- function(tried, best, n, settings) {
  largest <- max(as.integer(tried))
  if (is.null(settings$G) && largest > 1 && best == largest) {
    most <- min(n %/% fewest_to_a_cluster[["further"]], most_resolution)
    setdiff(seq_len(min(ceiling(range_growth * largest), most)), seq_len(largest))
  }
}

# The chosen `G` among partitions by separation, and the `reason` for it.
choose_by_separation <- function(resolutions, G) {
  excess <- sprintf("%.1f standard deviations", resolutions$evidence)
  is_real <- isTRUE(resolutions$evidence >= least_evidence)
  if (identical(G, 1L)) {
    return(list(G = 1L, reason = "One cluster was asked for, or no split was possible."))
  }
  if (!is_real && G[1] == 1) {
    return(list(G = 1L, reason = paste0(
      "There is one cluster, as no split separates the samples better than chance does in ",
      "Gaussian data with the same covariance (", excess, ", where ", least_evidence,
      " are needed)."
    )))
  }
  best <- G[which.max(resolutions$score)]
  list(G = best, reason = paste0(
    "G = ", best, if (length(G) == 1) " was asked for" else " is the best separated",
    if (length(G) > 1) paste(" of", describe_range(G[G > 1])),
    if (is_real) ". The samples split " else ". There may be no clusters: they split only ",
    excess, " better than one Gaussian population would",
    if (is_real) ", as clusters do and a gradient may." else "."
  ))
}

# Which resolution to show first among thousands of cells, whose graph of neighbours is reliable.
#
# Modularity weighs a cluster by its size. So it gains next to nothing from a rare type, and as much
# from cutting a dominant type in two. Conductance, the share of a cluster's links that lead out of
# it, judges every cluster alike, and overrules modularity at both ends.

# A community has more links within it than out of it. An isolated one has hardly any leading out.
most_conductance <- c(community = 0.5, isolated = 0.1)

choose_by_graph <- function(resolutions, G) {
  leaky <- resolutions$conductance > most_conductance[["community"]]
  if (!all(leaky, na.rm = TRUE)) resolutions$score[which(leaky)] <- NA
  choice <- choose_by_separation(resolutions, G)
  finest <- max(G[which(resolutions$conductance < most_conductance[["isolated"]])], 1L)
  if (finest <= choice$G) {
    return(choice)
  }
  list(G = finest, reason = paste0(
    "G = ", finest, " is the finest of ", describe_range(G[G > 1]), " at which every cluster has ",
    format_share(1 - most_conductance[["isolated"]]), " of its links to neighbours within itself."
  ))
}
