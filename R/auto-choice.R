# Wide data: whether there are clusters at all, and which resolution to show first.

# Separation counts as real from this many standard deviations above chance. It is the best of
# several G, and its distribution has a long right tail.
least_evidence <- 3.75

most_screened <- 2000

# The `evidence` for clusters, and the `recipe` that shows them. The most variable genes serve best
# in most studies. Where they show little they may be just the noisiest, so the genes are ranked
# again, by the variance that they share with others.
screen_rows <- function(x, recipe, rows, engine, call) {
  rows <- rows[round(seq(1, length(rows), length.out = min(length(rows), most_screened)))]
  screen <- function(recipe) {
    # Shallow samples are noisier than deep ones, which only their directions do not show.
    if (recipe$view == "sparse") recipe$view <- "dense"
    engine_screening(engine_view(x, recipe, rows), engine, call)
  }
  first <- list(recipe = recipe, evidence = screen(recipe)$evidence)
  if (first$evidence >= 2 * least_evidence || all(recipe$weights == 1)) {
    return(first)
  }
  shared <- screen(replace(recipe, "weights", list(rep(1, length(recipe$weights)))))$shared
  recipe$compared <- recipe$compared[order(-shared)]
  recipe$reranked <- TRUE
  second <- list(recipe = recipe, evidence = screen(recipe)$evidence)
  # The two differ by chance too, so the second must gain as much as would count on its own.
  if (second$evidence >= max(0, first$evidence) + least_evidence) second else first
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
    excess, " better than chance."
  ))
}

describe_range <- function(G) {
  if (length(G) > 2 && all(diff(G) == 1)) paste(G[1], "to", max(G)) else list_some(G, identity)
}
