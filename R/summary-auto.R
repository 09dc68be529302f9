#' Summarise subtypes, markers and modules
#'
#' Shows on one screen any cautions, what was done, why this number of clusters and which came next,
#' the clusters with their sizes, stability and best markers, the leading [subtypes()] with their
#' genes, the distinct ones first, and the modules with their hubs.
#'
#' The clusters of a wide matrix are chosen by how well they separate, not by the likelihood. The
#' model is then fitted with them held, so its log-likelihood and criteria compare models of the
#' genes for these clusters, and cannot compare numbers of clusters.
#'
#' @param object A result of [mfabiclustAuto()].
#' @param parameters Whether to show the model's estimates too.
#' @param ... Must be empty.
#' @param all Whether to show every caution, cluster, subtype and module, and the recipe in full.
#' @param modules A result of [geneModules()], instead of its default.
#' @return A list of class `summary.mfabiclustAuto`, with the fields of [summary.mfabiclust()] and:
#'   * `recipe`, and `reason`, a sentence on the choice of G;
#'   * `resolutions`: `G`, `score` and `stability` for each G tried; `scoreName`; and `runnerUp`,
#'     the best of the other G, or `NA`;
#'   * `clusters`: each `cluster` with its `size`, its mean `stability` and the number of
#'     `doubtful` samples, whose stability is below 0.8;
#'   * `markers`: the ten best of each cluster from [clusterMarkers()], upwards for a wide matrix;
#'   * `subtypes`: the `table` of [subtypes()], or `NULL` if they were not looked for;
#'   * `cautions`: the fit's;
#'   * `modules`: as from `tidy(object, "modules")`.
#' @examples
#' set.seed(1)
#' summary(mfabiclustAuto(iris[1:4], G = 1:4))
#' @export
summary.mfabiclustAuto <- function(object, parameters = FALSE, ..., all = FALSE, modules = NULL) {
  object <- check_fit(object)
  call <- rlang::current_env()
  ordinary <- summary.mfabiclust(object, parameters, ..., all = all)
  members <- carried_members(object, modules, call)
  resolutions <- resolution_table(object)
  others <- resolutions[resolutions$G != object$G, ]
  markers <- listed_markers(object, call = call)
  added <- list(
    recipe = object$recipe, reason = object$resolutions$reason, resolutions = resolutions,
    scoreName = object$resolutions$scoreName, runnerUp = others$G[which.max(others$score)][1],
    held = holds_rows(object), converged = object$converged, clusters = cluster_table(object),
    markers = markers, subtypes = object$stage$subtypes$table, cautions = object$cautions,
    modules = tidy_modules(object, members, call), assays = object[["assays"]],
    given = c(input_size(object, "rows"), input_size(object, "columns")),
    shown = shown_genes(object, markers, members)
  )
  structure(c(ordinary, added), class = c("summary.mfabiclustAuto", class(ordinary)))
}

# For each cluster, subtype and module, what to call its best genes.
shown_genes <- function(fit, markers, members) {
  labels <- signed_names(display_names(fit, markers$index), markers$auc < 0.5)
  index <- input_index(fit, "columns")[members$column]
  list(
    clusters = split(labels, factor(markers$cluster, seq_len(fit$G))),
    subtypes = attr(fit_subtypes(fit), "shown"),
    modules = by_module(display_names(fit, index), members)
  )
}

resolution_table <- function(fit) {
  tried <- colnames(fit$resolutions$classification)
  data.frame(
    G = as.integer(tried), score = unname(fit$resolutions$score[tried]),
    stability = unname(fit$resolutions$stability[tried])
  )
}

cluster_table <- function(fit) {
  stability <- lapply(cluster_rows(fit), function(rows) fit$stability[rows])
  data.frame(
    cluster = seq_len(fit$G), size = lengths(stability), stability = vapply(stability, mean, 0),
    doubtful = vapply(stability, function(values) sum(values < doubtful_below), 0L)
  )
}
