# Which resolution of a partition by separation to show first, and why.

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
    excess, " better than chance."
  ))
}
