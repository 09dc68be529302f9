# Which resolution of a partition by separation to show first, and why.

# The resolutions `found`, the `G` that they reach, their `measures`, and the `choice` among them.
# The search goes on upwards for as long as its largest G is the best.
search_resolutions <- function(G, data, embedding, engine, settings, call) {
  n <- nrow(embedding$components)
  has_many_cells <- data$samples == "cells" && n > fewest_sparse_samples
  choose <- if (has_many_cells) choose_by_graph else choose_by_separation
  kinds <- c("score", "silhouette", "modularity", "conductance")
  found <- list()
  more <- G
  while (length(more) > 0) {
    G <- union(G, more)
    found <- c(found, find_resolutions(more[more > 1], data, engine, settings$backend, call))
    reached <- reached_resolutions(G, c(1, names(found)), call)
    measure <- function(name) c("1" = NA, vapply(found, `[[`, 0, name))[as.character(reached)]
    measures <- lapply(rlang::set_names(kinds), measure)
    measures$evidence <- embedding$evidence
    choice <- choose(measures, reached)
    more <- further_resolutions(G, choice$G, n, settings)
  }
  list(found = found, G = reached, measures = measures, choice = choice)
}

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
