# What a fit says about its clusters, groups and variables. Nothing here is larger than d-by-G.

has_loadings <- function(fit) fit$loadings != "binary"

shares_groups <- function(fit) {
  alike <- function(x) all(x == x[, 1])
  alike(fit$columnClassification) && alike(fit$parameters$variance$loadings)
}

# The rows of each cluster, even of one that is no row's most probable.
cluster_rows <- function(fit) {
  unname(split(seq_len(fit$n), cluster_factor(fit$classification, fit$G)))
}

cluster_factor <- function(clusters, G) factor(unname(clusters), seq_len(G))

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
