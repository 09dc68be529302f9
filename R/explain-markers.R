#' The variables that mark each cluster
#'
#' Compares each cluster with all the other samples, one variable at a time, and ranks the variables
#' by how well they tell the two apart, whether they are higher or lower in the cluster.
#'
#' There are no p-values. The clusters were chosen because they differ in these same variables, so a
#' test between them is significant even on pure noise. For the same reason the effects are somewhat
#' larger here than they will be in new samples. To test a marker, classify independent samples with
#' [predict.mfabiclust()] and measure it there by other means.
#'
#' For a result of [mfabiclustAuto()], every variable that varies is compared, and not only those
#' that were clustered. The values are the prepared ones, so on logged data `difference` is a log
#' fold change. Missing cells are left out, and rows count by their weights.
#'
#' @inheritParams geneModules
#' @param top How many markers to give for each cluster. `NULL` gives every variable.
#' @param direction `"up"` or `"down"` keeps only the variables that are higher or lower in the
#'   cluster.
#' @return A data frame, sorted by `cluster` and `rank`:
#'   * `cluster`, the variable's `name`, and `index`, its position in the input;
#'   * `difference`: the cluster's mean less that of the other samples;
#'   * `effect`: the same in standard deviations, pooled over the two sides (Cohen's d);
#'   * `auc`: the chance that a sample of the cluster lies above another sample, with ties counting
#'     half, which is the Mann-Whitney statistic over the number of pairs. 1 is a perfect marker
#'     upwards, 0 one downwards, and 0.5 none;
#'   * `rank`: by the distance of `auc` from 0.5, and among equals by the size of `effect`.
#'
#'   A variable that was not observed on both sides has `NA` and comes last. With one cluster there
#'   is nothing to compare, and the data frame has no rows.
#' @examples
#' fit <- mfabiclust(scale(iris[1:4]), G = 3)
#' clusterMarkers(fit, top = 2)
#' @export
clusterMarkers <- function(fit, top = NULL, direction = c("both", "up", "down"),
                           threads = getOption("mfabiclust.threads", 2L)) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  top <- if (is.null(top)) Inf else check_count(top, "top", call)
  direction <- match_choice(direction, c("both", "up", "down"))
  if (length(unique(fit$classification)) == 1) {
    inform("The fit has one cluster, so there are no markers.", "markers")
  }
  leading_markers(marker_table(fit, threads, call), top, direction)
}

# Every variable in every cluster that has others to be compared with, best first.
marker_table <- function(fit, threads = getOption("mfabiclust.threads", 2L),
                         call = rlang::caller_env()) {
  index <- measured_index(fit)
  labels <- list(name = variable_ids(fit, index) %||% as.character(index), index = index)
  markers <- data.frame(
    cluster = rep(seq_len(fit$G), length(index)), lapply(labels, rep, each = fit$G),
    engine_markers(measured_values(fit), fit$classification, fit$G, fit[["weights"]], threads, call)
  )
  sizes <- tabulate(fit$classification, fit$G)
  markers <- markers[markers$cluster %in% which(sizes > 0 & sizes < fit$n), ]
  # Rounding lets a marker upwards tie with its mirror image.
  markers[order(markers$cluster, -round(abs(markers$auc - 0.5), 12), -abs(markers$effect)), ]
}

leading_markers <- function(markers, top, direction = "both") {
  if (direction != "both") {
    markers <- markers[which(if (direction == "up") markers$auc > 0.5 else markers$auc < 0.5), ]
  }
  markers$rank <- sequence(tabulate(markers$cluster))
  `rownames<-`(markers[markers$rank <= top, ], NULL)
}
