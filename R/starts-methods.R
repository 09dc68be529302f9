# Each method takes the rows to cluster, and returns a function from G to a matrix of posteriors.
# Work that serves every G is done once, at the first call.

mclust_start <- function(space) {
  # Full covariances need many rows to a variable, and are slow with many of either.
  full <- ncol(space) <= 30 && nrow(space) > 2 * ncol(space) && length(space) <= 20000
  diagonal <- c("EII", "VII", "EEI", "VEI", "EVI", "VVI")
  models <- if (ncol(space) > 1 && !full) diagonal
  # mclust's own agglomeration cannot be interrupted, and takes seconds beyond this size.
  small <- nrow(space) > ncol(space) && nrow(space) <= 1000 && length(space) <= 20000
  delayedAssign("tree", if (ncol(space) > 1) {
    if (small) hc(space, "VVV", use = "SVD") else as_hc_pairs(ward_tree(space))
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
  delayedAssign("tree", ward_tree(space))
  function(G) indicators(stats::cutree(tree, G), G)
}

random_start <- function(space) {
  function(G) indicators(rep_len(seq_len(G), nrow(space))[sample.int(nrow(space))], G)
}

ward_tree <- function(space) stats::hclust(stats::dist(space), "ward.D2")

# mclust names each side of a merge by its first row.
as_hc_pairs <- function(tree) {
  pairs <- matrix(0L, 2, nrow(tree$merge))
  for (step in seq_len(ncol(pairs))) {
    sides <- tree$merge[step, ]
    pairs[, step] <- sort(c(-sides[sides < 0], pairs[1, sides[sides > 0]]))
  }
  structure(pairs, initialPartition = seq_len(ncol(pairs) + 1), modelName = "EII", class = "hc")
}

start_methods <- list(
  mclust = mclust_start, kmeans = kmeans_start, hc = ward_start, random = random_start
)
