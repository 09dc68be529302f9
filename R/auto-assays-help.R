#' Several assays on the same samples
#'
#' [mfabiclustAuto()] takes a named list of assays, each anything that it takes alone, or a
#' `MultiAssayExperiment`. Clusters, subtypes, markers and modules then span the assays, and each
#' variable has the ID `"assay:name"`.
#'
#' @section Samples:
#' Samples are matched by name, spelt as [mfabiclust-input] allows, or by the sample map, and by
#' position only if no assay names them.
#' Each may be in an assay once. They go in the rows of a matrix or a data frame, and in the columns
#' of a container and of any experiment of a `MultiAssayExperiment`. Every assay must share 6
#' samples with the others. The `colData`, or the sample tables of a list's containers, become the
#' fit's `sampleData`.
#'
#' @section Arguments:
#' `transform`, `features`, `shape`, `centre`, `labels` and `assay` apply to every assay, or may be
#' named by assay, as in `transform = c(protein = "none")` or `features = list(rna = genes)`.
#' `features` may also be IDs of the form `"assay:name"`, and `assay` the names of the assays to
#' use. `embedding` has an entry for each sample of any assay, and so may `adjust`. If `adjust`
#' names a column, each assay is corrected by its own, or by that of the whole if it has none. It
#' may also be a list named by assay, as in `adjust = list(rna = "run", protein = plex)`, and the
#' assays that it leaves out are not corrected.
#'
#' If the assays of a list have their samples in different orders, position could mean any of them.
#' So `adjust`, traits and all else that has an entry for each sample must then have their IDs.
#'
#' @section The join:
#' Each assay is prepared by a recipe of its own, and scaled so that its first principal component
#' has the same variance as the others'. So neither width nor units count. Two things lower an
#' assay's weight, to no less than 0.05: a first component with less than twice the variance that
#' noise would give it, and being measured in fewer than half of the samples. The joined matrix is
#' clustered by separation, even if it is narrow. Its `G` is chosen as for one matrix.
#'
#' The join can drown a division that only one assay shows. So each assay is also clustered alone,
#' and its clusters are among the candidates for [subtypes()]. Its best split in two is always
#' listed, if it is stable and beyond chance.
#'
#' @section Samples that lack an assay:
#' Such a sample borrows the assay from the five samples that are nearest in the assays it has.
#' Filling in means instead would make these samples a cluster. Its `z` is the mean over the five,
#' so where its own assays cannot tell two clusters apart, `z` and `stability` are usually low.
#' Borrowed values only place a sample: `fit$data` has `NA` there, and markers, modules, subtypes
#' and the evidence for any clusters at all rest on measured values. [predict.mfabiclustAuto()] and
#' [moduleScores()] take a list or a `MultiAssayExperiment` with any of the assays.
#'
#' @section What each assay adds:
#' `fit$assays` is a data frame with a row for each `assay`:
#' * `samples` and `variables`: how many it has in the fit;
#' * `weight`: 1, or less as above;
#' * `share`: its part of the weighted sum of squares between the clusters or, with one cluster, of
#'   the whole;
#' * `agreement`: the adjusted Rand index of the joint clusters and the assay's own at the same `G`.
#'   It is `NA` for one cluster, or if the assay alone cannot be split into so many.
#'
#' [addBiclusters()] writes the samples' results to the `colData` of a `MultiAssayExperiment`, or to
#' each container of a list, and the variables' results to each container.
#'
#' @section Limits:
#' The joined matrix is dense, even if an assay is sparse. A type of sample that always lacks an
#' assay borrows it from other types. An assay whose only pattern lies in one variable passes for
#' noise.
#' @examplesIf requireNamespace("MultiAssayExperiment", quietly = TRUE)
#' data(miniACC, package = "MultiAssayExperiment")
#' set.seed(1)
#' fit <- mfabiclustAuto(miniACC)
#' fit$assays
#' clusterMarkers(fit, top = 1)
#' @name mfabiclust-assays
NULL
