# Each method takes the rows to cluster, and returns a function from G to a matrix of posteriors.
# Work that serves every G is done once, at the first call.

mclust_start <- function(space) {
  if (ncol(space) == 1) {
    return(function(G) mclust::summaryMclustBIC(mclustBIC(space, G, verbose = FALSE), space)$z)
  }
  # Full covariances need many rows to a variable, and are slow with many of either.
  full <- ncol(space) <= 30 && nrow(space) > 2 * ncol(space) && length(space) <= 20000
  models <- c(
    "EII", "VII", "EEI", "VEI", "EVI", "VVI",
    if (full) c("EEE", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV", "VVV")
  )
  # mclust's own agglomeration cannot be interrupted, and takes seconds beyond this size.
  small <- nrow(space) > ncol(space) && nrow(space) <= 1000 && length(space) <= 20000
  delayedAssign("tree", {
    if (small) hc(space, "VVV", use = "SVD") else as_hc_pairs(ward_tree(space))
  })
  function(G) best_mixture(space, indicators(c(mclust::hclass(tree, G)), G), models)
}

# The posteriors that `Mclust()` would give. That fits its winner a second time, which often takes
# as long as all the other models together.
best_mixture <- function(space, z, models) {
  fits <- lapply(models, function(model) getExportedValue("mclust", paste0("me", model))(space, z))
  bic <- function(fit) mclust::bic(fit$modelName, fit$loglik, nrow(space), ncol(space), ncol(z))
  fits[[which.max(vapply(fits, bic, 0))]]$z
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
