# Puts the engine's parameters in the order in which they are reported.

# For the limits on memory. In each cluster a variable has a mean, a group, a loading and a noise.
numbers_per_variable <- 4
bytes_per_number <- 8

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
  by_cluster <- setdiff(names(parameters), "nu")
  replace(parameters, by_cluster, lapply(parameters[by_cluster], reorder))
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

parameter_fields <- function(parameters) {
  variance <- parameters[c("loadings", "T", "D")]
  list(
    parameters = list(
      pro = parameters$pro, mean = parameters$mean, variance = variance,
      nu = parameters[["nu"]] %||% Inf
    ),
    columnClassification = parameters$groups
  )
}

with_known_classes <- function(z, labels) {
  known <- which(!is.na(labels))
  if (length(known) > 0) z[known, ] <- indicators(as.integer(labels[known]), ncol(z))
  z
}

# What a fit says about its clusters, groups and variables. Nothing here is larger than d-by-G.

has_loadings <- function(fit) fit$loadings != "binary"

shares_groups <- function(fit) {
  alike <- function(x) all(x == x[, 1])
  alike(fit$columnClassification) && alike(fit$parameters$variance$loadings)
}

# Biclusters are counted through the groups of the first row cluster, then of the second.
bicluster_index <- function(fit) {
  c(fit$columnClassification) + rep(cumsum(fit$q) - fit$q, each = fit$d)
}

factor_variances <- function(fit) unlist(lapply(fit$parameters$variance$T, diag), use.names = FALSE)

# d-by-G: the variance that each variable takes from its group, lambda^2 t.
common_variance <- function(fit) {
  fit$parameters$variance$loadings^2 * factor_variances(fit)[bicluster_index(fit)]
}

total_variance <- function(fit) common_variance(fit) + fit$parameters$variance$D

# d-by-G: the share of each variable's variance that its group explains.
explained_share <- function(fit) common_variance(fit) / total_variance(fit)

# How much each group of row cluster k explains. A lone variable shares nothing.
group_strength <- function(fit, k) {
  share <- split(explained_share(fit)[, k], fit$columnClassification[, k])
  vapply(share, function(x) sum(x) - max(x), 0, USE.NAMES = FALSE)
}

# d-by-G: how far each cluster's mean is from the mixture's, in within-cluster deviations.
mean_shifts <- function(fit) {
  pro <- fit$parameters$pro
  means <- fit$parameters$mean
  (means - drop(means %*% pro)) / sqrt(drop(total_variance(fit) %*% pro))
}
