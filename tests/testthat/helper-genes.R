# Clusters of `sizes` rows and 60 genes. Genes 1 to 14 move together in every cluster, and 15 to 24
# in the last alone. Genes 25 to 28 are high in the first cluster, and 29 and 30 low in the last.
module_data <- function(sizes = c(50, 30), seed = 1) {
  withr::local_seed(seed)
  labels <- sample(rep(seq_along(sizes), sizes))
  n <- length(labels)
  last <- labels == length(sizes)
  x <- matrix(stats::rnorm(n * 60), n, dimnames = list(paste0("row", 1:n), paste0("gene", 1:60)))
  x[, 1:14] <- x[, 1:14] + 1.2 * stats::rnorm(n)
  x[, 15:24] <- x[, 15:24] + 2 * stats::rnorm(n) * last
  x[, 25:28] <- x[, 25:28] + 6 * (labels == 1)
  x[, 29:30] <- x[, 29:30] - 6 * last
  list(x = x, labels = labels, module = rep(c(1L, 2L, NA), c(14, 10, 36)))
}

# A fit with the rows held, stopped early: modules must not need good groups.
held_fit <- function(x, labels = rep(1, nrow(x)), q = 3, modelNames = "CUUU", ...) {
  force(x)
  withr::local_seed(1)
  suppressMessages(mfabiclust(
    x,
    G = max(labels), q = q, modelNames = modelNames, class = labels, ...,
    initialization = list(z = labels), control = list(tol = 0, itmax = 3), verbose = FALSE
  ))
}

module_fit <- function(set = module_data(), ...) held_fit(set$x, set$labels, ...)

within_clusters <- function(x, labels) {
  x - (rowsum(x, labels) / tabulate(labels))[labels, ]
}
