#' Write a biclustering into a Bioconductor container
#'
#' Adds each sample's cluster to the sample data (`colData` or `pData`) and each feature's group,
#' in every row cluster, to the feature data (`rowData` or `fData`).
#'
#' Samples and features are matched by name, so `x` may be the container before
#' [filterFeatures()], or in another order. Those that were not fitted get `NA`. Without names, `x`
#' must have the shape of the data that was fitted.
#'
#' @param x An `ExpressionSet`, `SummarizedExperiment` or `SingleCellExperiment`.
#' @param fit A result of [mfabiclust()] on `x` or on a part of it.
#' @param prefix The start of the new columns' names. The columns of an earlier call with the same
#'   prefix are replaced, with a message; use another prefix to keep several fits.
#' @return `x`, with the sample columns `mfabiclust_cluster` (a factor) and
#'   `mfabiclust_uncertainty`, and the feature columns `mfabiclust_group1`, `mfabiclust_group2`
#'   and so on (factors), one for each row cluster. Signed or free loadings go in
#'   `mfabiclust_loading1` and so on.
#' @examplesIf requireNamespace("ALL", quietly = TRUE)
#' data(ALL, package = "ALL")
#' fit <- mfabiclust(filterFeatures(ALL, 50), G = 2, q = 4, modelNames = "CUUU")
#' ALL <- addBiclusters(ALL, fit)
#' table(ALL$mfabiclust_cluster, substr(ALL$BT, 1, 1))
#' table(Biobase::fData(ALL)$mfabiclust_group1, useNA = "ifany")
#' @export
addBiclusters <- function(x, fit, prefix = "mfabiclust_") {
  call <- rlang::current_env()
  if (!is_container(x)) {
    abort(c(
      "{.arg x} must be an {.cls ExpressionSet} or a {.cls SummarizedExperiment}, not
       {.cls {class(x)}}.",
      i = "For a matrix or a data frame, use {.code augment(fit, x)}."
    ), "argument")
  }
  check_fit(fit)
  if (!rlang::is_string(prefix)) {
    abort_expected(prefix, "one string", "prefix", call)
  }
  size <- unname(dim(x))
  samples <- locate(fit, "rows", colnames(x), size[2], "x", call)
  features <- locate(fit, "columns", rownames(x), size[1], "x", call)
  samples <- lapply(sample_columns(fit), scatter, samples, size[2])
  features <- lapply(feature_columns(fit), scatter, features, size[1])

  if (methods::is(x, "ExpressionSet")) {
    Biobase::phenoData(x) <- write_columns(Biobase::phenoData(x), samples, prefix)
    Biobase::featureData(x) <- write_columns(Biobase::featureData(x), features, prefix)
  } else {
    SummarizedExperiment::colData(x) <-
      write_columns(SummarizedExperiment::colData(x), samples, prefix)
    SummarizedExperiment::rowData(x) <-
      write_columns(SummarizedExperiment::rowData(x), features, prefix)
  }
  x
}

sample_columns <- function(fit) {
  list(cluster = cluster_factor(fit$classification, fit$G), uncertainty = fit$uncertainty)
}

feature_columns <- function(fit) {
  per_cluster <- function(name, column) {
    stats::setNames(lapply(seq_len(fit$G), column), paste0(name, seq_len(fit$G)))
  }
  c(
    per_cluster("group", function(k) cluster_factor(fit$columnClassification[, k], fit$q[k])),
    if (has_loadings(fit)) per_cluster("loading", function(k) fit$parameters$variance$loadings[, k])
  )
}

# An earlier fit may have had more clusters or loadings, so all of its columns go.
write_columns <- function(table, columns, prefix) {
  names <- as.character(colnames(table))
  kinds <- if ("cluster" %in% names(columns)) "cluster|uncertainty" else "(group|loading)[0-9]+"
  earlier <- startsWith(names, prefix) &
    grepl(paste0("^(", kinds, ")$"), substring(names, nchar(prefix) + 1))
  if (any(earlier)) {
    inform("Replacing {name_places('column', names, which(earlier))}.", "replaced")
    table <- table[, !earlier, drop = FALSE]
  }
  for (name in names(columns)) table[[paste0(prefix, name)]] <- columns[[name]]
  table
}
