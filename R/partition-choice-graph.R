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
