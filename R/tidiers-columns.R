# A fit's results as columns for the user's own tables of samples and features.

is_auto <- function(fit) inherits(fit, "mfabiclustAuto")

# The members of the modules that go with a fit, or NULL: an ordinary fit has them only if asked.
carried_members <- function(fit, modules, call) {
  if (!is.null(modules) || is_auto(fit)) module_members(fit, modules %||% geneModules(fit), call)
}

# Patterns for all the names that the functions below can give.
sample_column_names <- "cluster|uncertainty|stability|(module|subtype)[0-9]+"
feature_column_names <- "(group|loading)[0-9]+|module(Correlation|Rank)?|(marker|subtype)(Auc)?"

sample_columns <- function(fit, members, call) {
  columns <- list(cluster = cluster_factor(fit$classification, fit$G))
  columns$uncertainty <- fit$uncertainty
  columns$stability <- fit[["stability"]]
  scores <- score_columns(fit, members, kept_values(fit), call)
  c(columns, scores, matrix_columns(fit_subtypes(fit)$samples))
}

matrix_columns <- function(x) {
  lapply(rlang::set_names(as.character(colnames(x))), function(name) unname(x[, name]))
}

score_columns <- function(fit, members, x, call) {
  if (!is.null(members)) as.list(as.data.frame(member_scores(fit, members, x, call = call)))
}

# With a value for each variable of `measured_index()`. The model knows only some of them.
feature_columns <- function(fit, members, call) {
  modelled <- match(measured_index(fit), input_index(fit, "columns"))
  c(
    lapply(model_columns(fit, members), `[`, modelled),
    if (is_auto(fit) && fit$G > 1) marker_columns(fit, call), subtype_gene_columns(fit)
  )
}

model_columns <- function(fit, members) {
  per_cluster <- function(name, column) {
    stats::setNames(lapply(seq_len(fit$G), column), paste0(name, seq_len(fit$G)))
  }
  loadings <- fit$parameters$variance$loadings
  c(
    per_cluster("group", function(k) cluster_factor(fit$columnClassification[, k], fit$q[k])),
    if (has_loadings(fit)) per_cluster("loading", function(k) loadings[, k]),
    if (!is.null(members)) membership_columns(fit, members)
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

# For each variable, the cluster in which its `auc` is highest.
marker_columns <- function(fit, call) {
  markers <- marker_table(fit, call = call)
  highest <- order(-markers$auc, -markers$effect, na.last = NA)
  at <- highest[match(measured_index(fit), markers$index[highest])]
  list(marker = cluster_factor(markers$cluster[at], fit$G), markerAuc = markers$auc[at])
}

# For each variable, the subtype that it sets apart best, upwards or downwards.
subtype_gene_columns <- function(fit) {
  found <- fit_subtypes(fit)
  if (nrow(found$table) > 0) {
    genes <- found$genes[order(-abs(found$genes$auc - 0.5)), ]
    at <- match(measured_index(fit), genes$index)
    list(subtype = factor(genes$subtype[at], found$table$subtype), subtypeAuc = genes$auc[at])
  }
}
