#' Write a biclustering into a Bioconductor container
#'
#' Adds each sample's cluster to the container's table of samples and each feature's group, in
#' every row cluster, to its table of features: `colData` and `rowData`, `pData` and `fData`,
#' limma's `targets` or edgeR's `samples` and their `genes`, or the meta data of a Seurat object and
#' of the assay that was fitted.
#'
#' Samples and features are matched by name, so `x` may be the container before
#' [filterFeatures()], a part of it, or in another order. Those that were not fitted get `NA`.
#' Without names, `x` must have the shape of the data that was fitted.
#'
#' @param x A container: see [mfabiclust-input]. For a fit of several assays, a
#'   `MultiAssayExperiment` or a named list of containers: see [mfabiclust-assays].
#' @param fit A result of [mfabiclust()] on data that shares samples and features with `x`.
#' @param prefix The start of the new columns' names. The columns of an earlier call with the same
#'   prefix are replaced, with a message; use another prefix to keep several fits.
#' @param modules A result of [geneModules()] to add. `NULL` means its default for a result of
#'   [mfabiclustAuto()], and none for other fits.
#' @return `x`, with the sample columns `mfabiclust_cluster` (a factor) and
#'   `mfabiclust_uncertainty`, and the feature columns `mfabiclust_group1`, `mfabiclust_group2`
#'   and so on (factors), one for each row cluster. Signed or free loadings go in
#'   `mfabiclust_loading1` and so on. The clusters of a [splitCluster()] have its labels, such as
#'   `"2.1"`.
#'
#'   With modules, the samples get their [moduleScores()] as `mfabiclust_module1` and so on, and the
#'   features `mfabiclust_module`, `mfabiclust_moduleCorrelation` and `mfabiclust_moduleRank`: where
#'   clusters have their own modules, for the one that the feature follows best. After
#'   [mfabiclustAuto()] the samples also get `mfabiclust_stability`, and the features
#'   `mfabiclust_marker`, the cluster in which each has its highest `auc` in [clusterMarkers()], and
#'   that value as `mfabiclust_markerAuc`.
#'
#'   Each of the [subtypes()] is a logical sample column, `mfabiclust_subtype1` and so on. Their
#'   genes get `mfabiclust_subtype`, the one that each sets apart best, and its `auc` there as
#'   `mfabiclust_subtypeAuc`.
#'
#'   A `SingleCellExperiment` or a Seurat object also gets the components of [mfabiclustAuto()] as
#'   the reduced dimension `mfabiclust_pca`, and if uwot is installed, the map of
#'   `plot(fit, "map")` as `mfabiclust_umap`. So Seurat's
#'   `DimPlot(x, group.by = "mfabiclust_cluster")` and scater's
#'   `plotReducedDim(x, "mfabiclust_umap")` work at once. Your own reduced dimensions are never
#'   replaced.
#' @examplesIf requireNamespace("ALL", quietly = TRUE)
#' data(ALL, package = "ALL")
#' fit <- mfabiclust(filterFeatures(ALL, 50), G = 2, q = 4, modelNames = "CUUU")
#' ALL <- addBiclusters(ALL, fit)
#' table(ALL$mfabiclust_cluster, substr(ALL$BT, 1, 1))
#' table(Biobase::fData(ALL)$mfabiclust_group1, useNA = "ifany")
#' @export
addBiclusters <- function(x, fit, prefix = "mfabiclust_", modules = NULL) {
  call <- rlang::current_env()
  if (!is_container(x) && !is_assay_set(x)) {
    abort(c(
      "{.arg x} must be a container such as a {.cls SummarizedExperiment}, not {.cls {class(x)}}.",
      i = "For a matrix or a data frame, use {.code augment(fit, x)}."
    ), "argument")
  }
  fit <- check_fit(fit)
  if (!rlang::is_string(prefix)) {
    abort_expected(prefix, "one string", "prefix", call)
  }
  members <- carried_members(fit, modules, call)
  samples <- with_nested_labels(sample_columns(fit, members, call), "cluster", fit)
  features <- with_nested_labels(feature_columns(fit, members, call), "marker", fit)
  write <- if (is.null(fit[["assays"]]) && is_container(x)) write_container else write_assays
  write(x, fit, samples, features, prefix, call)
}

# The parts of a cluster that was split go by "2.1" and "2.2" in the column of this `name`.
with_nested_labels <- function(columns, name, fit) {
  if (!is.null(fit[["parent"]]) && !is.null(columns[[name]])) {
    levels(columns[[name]]) <- part_labels(fit$parent, fit$G)
  }
  columns
}

write_container <- function(x, fit, samples, features, prefix, call) {
  write_results(write_reductions(x, fit, prefix, call), fit, samples, features, prefix, call)
}

# `samples` and `features` are lists of columns, with a value for each row of the fit and for each
# variable that it has measured.
write_results <- function(x, fit, samples, features, prefix, call) {
  adapter <- container_adapter(x)
  part <- fitted_part(x, fit)
  sizes <- unname(c(ncol(x), nrow(part)))
  rows <- locate(fit, "rows", colnames(x), sizes[1], "x", call, partial = TRUE)
  variables <- locate_measured(fit, rownames(part), sizes[2], call)
  adapter$set_tables(
    x, write_columns(adapter$samples(x), lapply(samples, scatter, rows, sizes[1]), prefix),
    write_columns(adapter$features(part), lapply(features, scatter, variables, sizes[2]), prefix),
    part
  )
}

# The model's own variables decide whether the features can be matched at all. The others that the
# fit has measured are placed if they are there.
locate_measured <- function(fit, names, size, call) {
  modelled <- locate(fit, "columns", names, size, "x", call, partial = TRUE)
  margin <- replace(fitted_margin(fit, "columns"), "used", list(measured_index(fit)))
  at <- if (has_ids(margin) && !is.null(names)) {
    match_in_turn(margin, names)
  } else {
    replace(margin$used, size != margin$total, NA)
  }
  replace(at, match(input_index(fit, "columns"), margin$used), modelled)
}

# An earlier fit may have had more clusters or loadings, so all of its columns go.
write_columns <- function(table, columns, prefix) {
  names <- as.character(colnames(table))
  kinds <- if ("cluster" %in% names(columns)) sample_column_names else feature_column_names
  earlier <- startsWith(names, prefix) &
    grepl(paste0("^(", kinds, ")$"), substring(names, nchar(prefix) + 1))
  if (any(earlier)) {
    inform("Replacing {name_places('column', names, which(earlier))}.", "replaced")
    table <- table[, !earlier, drop = FALSE]
  }
  for (name in names(columns)) table[[paste0(prefix, name)]] <- columns[[name]]
  table
}

# addBiclusters() for several assays.

# The columns about the `samples` go to a MultiAssayExperiment's own table, or to each container of
# a list. Each container gets those about its own `features`.
write_assays <- function(x, fit, samples, features, prefix, call) {
  if (is.null(fit[["assays"]])) {
    abort(
      c("{.arg x} has several assays, but {.arg fit} is of one.", i = "Give that one as {.arg x}."),
      "argument", call
    )
  }
  parts <- new_assays(x, fit, call, "x")
  if (is_multi_assay(x)) parts <- as.list(MultiAssayExperiment::experiments(x))[names(parts)]
  has_tables <- vapply(parts, is_container, NA)
  if (!is_multi_assay(x) && !any(has_tables)) {
    abort(
      c(
        "{.arg x} must hold a container such as a {.cls SummarizedExperiment}, but it has none.",
        i = "For results as data frames, use {.code augment(fit)} and {.code tidy(fit)}."
      ),
      "argument", call
    )
  }
  if (!all(has_tables)) {
    inform(
      "Leaving {name_places('assay', names(parts), which(!has_tables))} unchanged, as only a
       container has a table for results.",
      "unwritten"
    )
  }

  write <- if (is_multi_assay(x)) write_experiment else write_container
  assays <- variable_assays(fit, measured_index(fit))
  written <- for_each_assay(rlang::set_names(names(which(has_tables))), function(name) {
    own <- lapply(features, `[`, assays == name)
    write(parts[[name]], assay_fit(name, fit), samples, own, prefix, call)
  })
  if (is_multi_assay(x)) {
    # Its own `[[<-` takes limma's and edgeR's containers for plain lists, and refuses them.
    experiments <- replace(as.list(MultiAssayExperiment::experiments(x)), names(written), written)
    MultiAssayExperiment::experiments(x) <- MultiAssayExperiment::ExperimentList(experiments)
    return(write_primaries(x, fit, samples, prefix, call))
  }
  for (name in names(written)) x[[name]] <- written[[name]]
  x
}

write_experiment <- function(x, fit, samples, features, prefix, call) {
  adapter <- container_adapter(x)
  variables <- locate_measured(fit, rownames(x), nrow(x), call)
  features <- lapply(features, scatter, variables, nrow(x))
  adapter$set_tables(x, adapter$samples(x), write_columns(adapter$features(x), features, prefix), x)
}

write_primaries <- function(x, fit, samples, prefix, call) {
  table <- SummarizedExperiment::colData(x)
  rows <- locate(fit, "rows", rownames(table), nrow(table), "x", call, partial = TRUE)
  samples <- lapply(samples, scatter, rows, nrow(table))
  SummarizedExperiment::colData(x) <- write_columns(table, samples, prefix)
  x
}
