# Puts the engine's parameters in the order in which they are reported.

by_variable <- c("mean", "groups", "loadings", "D")

group_counts <- function(parameters) vapply(parameters$T, NROW, 0L)

# The engine gives only the variances of independent factors.
as_covariance <- function(factor) if (is.matrix(factor)) factor else diag(factor, length(factor))

# The first `known` clusters are the user's labels; the others go by size.
cluster_order <- function(parameters, known) {
  order(pmin(seq_along(parameters$pro), known + 1), -parameters$pro)
}

order_clusters <- function(parameters, known) {
  sorted <- cluster_order(parameters, known)
  reorder <- function(part) if (is.matrix(part)) part[, sorted, drop = FALSE] else part[sorted]
  lapply(parameters, reorder)
}

# From the engine's form and `columns` to the user's. A copy takes its twin's values.
user_parameters <- function(parameters, problem, columns) {
  positions <- engine_positions(problem, columns)
  parameters[by_variable] <- lapply(parameters[by_variable], function(values) {
    `rownames<-`(values[positions, , drop = FALSE], colnames(problem$data))
  })
  parameters$T <- lapply(parameters$T, as_covariance)
  parameters
}

# The first `known` groups are the user's labels; the others go by their first variable.
number_groups <- function(parameters, code, known) {
  original <- parameters$groups
  for (k in seq_along(parameters$pro)) {
    sorted <- union(seq_len(known), original[, if (ties_groups(code)) 1 else k])
    parameters$groups[, k] <- match(original[, k], sorted)
    parameters$T[[k]] <- parameters$T[[k]][sorted, sorted, drop = FALSE]
  }
  parameters
}
