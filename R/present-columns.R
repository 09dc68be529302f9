# A fit's results as columns for the user's own tables of samples and features.

is_auto <- function(fit) inherits(fit, "mfabiclustAuto")

# The members of the modules that go with a fit, or NULL: an ordinary fit has them only if asked.
carried_members <- function(fit, modules, call) {
  if (!is.null(modules) || is_auto(fit)) module_members(fit, modules %||% geneModules(fit), call)
}

# Patterns for all the names that the functions below can give.
sample_column_names <- "cluster|uncertainty|stability|module[0-9]+"
feature_column_names <- "(group|loading)[0-9]+|module(Correlation|Rank)?|marker(Auc)?"

sample_columns <- function(fit, members, call) {
  columns <- list(cluster = cluster_factor(fit$classification, fit$G))
  columns$uncertainty <- fit$uncertainty
  columns$stability <- fit[["stability"]]
  c(columns, score_columns(fit, members, kept_values(fit), call))
}

score_columns <- function(fit, members, x, call) {
  if (!is.null(members)) as.list(as.data.frame(member_scores(fit, members, x, call = call)))
}

feature_columns <- function(fit, members, call) {
  per_cluster <- function(name, column) {
    stats::setNames(lapply(seq_len(fit$G), column), paste0(name, seq_len(fit$G)))
  }
  loadings <- fit$parameters$variance$loadings
  c(
    per_cluster("group", function(k) cluster_factor(fit$columnClassification[, k], fit$q[k])),
    if (has_loadings(fit)) per_cluster("loading", function(k) loadings[, k]),
    if (!is.null(members)) membership_columns(fit, members),
    if (is_auto(fit) && fit$G > 1) marker_columns(fit, call)
  )
}

# For each variable, the module that it follows best. A copy ranks just after its twin.
membership_columns <- function(fit, members) {
  best <- order(-abs(members$correlation))
  twin <- twins(fit$copyOf)
  at <- best[match(twin, twin[members$column[best]])]
  module <- factor(members$module[at], unique(members$module))
  list(
    module = module, moduleCorrelation = members$correlation[at], moduleRank = ranks_in(module, at)
  )
}

marker_columns <- function(fit, call) {
  markers <- highest_markers(fit, call)
  at <- match(seq_len(fit$d), markers$column)
  list(marker = cluster_factor(markers$cluster[at], fit$G), markerAuc = markers$auc[at])
}
