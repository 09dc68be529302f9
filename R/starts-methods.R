# Each method takes the rows to cluster, and returns a function from G to a matrix of posteriors.
# Work that serves every G is done once, at the first call.

mclust_start <- function(space) {
  # Full covariances need many rows to a variable, and are slow with many of either.
  full <- ncol(space) <= 30 && nrow(space) > 2 * ncol(space) && length(space) <= 20000
  diagonal <- c("EII", "VII", "EEI", "VEI", "EVI", "VVI")
  models <- if (ncol(space) > 1 && !full) diagonal
  delayedAssign("tree", if (ncol(space) > 1) {
    if (nrow(space) > ncol(space) && length(space) <= 20000) {
      hc(space, "VVV", use = "SVD")
    } else {
      hc(space, "EII", use = "VARS")
    }
  })
  function(G) {
    grid <- mclustBIC(space, G, models, initialization = list(hcPairs = tree), verbose = FALSE)
    mclust::summaryMclustBIC(grid, space)$z
  }
}

kmeans_start <- function(space, runs = 10) {
  function(G) indicators(stats::kmeans(space, G, iter.max = 30, nstart = runs)$cluster, G)
}

ward_start <- function(space) {
  delayedAssign("tree", stats::hclust(stats::dist(space), "ward.D2"))
  function(G) indicators(stats::cutree(tree, G), G)
}

random_start <- function(space) {
  function(G) indicators(rep_len(seq_len(G), nrow(space))[sample.int(nrow(space))], G)
}

start_methods <- list(
  mclust = mclust_start, kmeans = kmeans_start, hc = ward_start, random = random_start
)
