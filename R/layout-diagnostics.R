uncertainty_layout <- function(fit) {
  profile_layout(
    fit$uncertainty, fit$classification, fit$G, fitted_names(fit, "rows"),
    xlab = "Rows, by cluster", ylab = "Uncertainty", top = max(1 - 1 / fit$G, 0.5)
  )
}

# One value per item, cluster by cluster and the furthest from the `ideal` first. Cluster 0
# stands for all of them.
profile_layout <- function(values, clusters, G, names, xlab, ylab, top = 1, ideal = 0) {
  sorted <- order(clusters, -abs(values - ideal))
  runs <- group_runs(clusters[sorted])
  at <- unlist(Map(function(start, end) thin(seq(start + 1, end), 500), runs$start, runs$end))
  points <- data.frame(
    item = sorted[at], at = at - 0.5,
    value = unname(values[sorted[at]]), cluster = unname(clusters[sorted[at]])
  )
  list(
    points = points, runs = runs,
    names = if (!is.null(names) && length(at) == length(values)) one_line(names[sorted]),
    G = G, xlab = xlab, ylab = ylab, top = top, ideal = ideal
  )
}
