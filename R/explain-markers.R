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
#' **A marker need not be a column of `fit$data`**, which has only the variables that were
#' clustered. [preparedValues()] gives the values of any marker.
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
#' markers <- clusterMarkers(fit, top = 2)
#' markers
#' head(preparedValues(fit, unique(markers$name)))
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

#' The prepared values of any measured variable
#'
#' [mfabiclustAuto()] prepares every variable that varies, but `fit$data` has only those that it
#' clustered. This gives the values of any of them, such as markers or a subtype's genes.
#'
#' A large fit of sparse values does not store `data`. `fit$data` builds it on request, but
#' `with(fit, data)` does not, and gives `NULL`.
#'
#' @inheritParams geneModules
#' @param variables The variables' IDs or labels, or their positions in the input, as in the `name`
#'   and the `index` of [clusterMarkers()].
#' @return A matrix with a row for each sample of the fit, and a column for each of `variables`.
#' @examplesIf requireNamespace("ALL", quietly = TRUE)
#' data(ALL, package = "ALL")
#' set.seed(1)
#' fit <- mfabiclustAuto(ALL, G = 2)
#' boxplot(preparedValues(fit, "38319_at") ~ fit$classification)
#' @export
preparedValues <- function(fit, variables) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  if (missing(variables) || !(is_text(variables) || is.numeric(variables))) {
    abort_expected(if (!missing(variables)) variables, "names or positions", "variables", call)
  }
  index <- measured_index(fit)
  at <- if (is.numeric(variables)) {
    match(variables, index)
  } else {
    by_id <- match(variables, variable_ids(fit, index))
    ifelse(is.na(by_id), match(variables, display_names(fit, index)), by_id)
  }
  if (anyNA(at)) {
    abort(
      c(
        "The fit has no values of {list_some(variables[is.na(at)], quote_text)}.",
        i = "{.code fit$excluded$columns} lists the variables that were left out, and why."
      ),
      "argument", call
    )
  }
  check_size(c(fit$n, length(at)), copied = TRUE, "variables", call)
  variable_values(fit, index[at])
}
