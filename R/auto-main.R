#' From a raw matrix to clusters and subtypes
#'
#' Finds out what the values are, prepares them, clusters the samples at every resolution, picks
#' one, lists the [subtypes()] that nest in the clusters or cross them, and fits the groups of
#' variables. Every guess can be overridden, and every doubt is a row of `cautions`.
#'
#' @section Wide data:
#' With more than 50 variables, **the samples are clustered by separation, not by the likelihood**,
#' which on such data splits skewed clusters and misses weak ones. Samples are compared on 30
#' principal components of the 1,000 most variable genes. At each `G`, k-means and a graph of
#' neighbours each propose a partition, which is refined with every sample left out in turn. The
#' score of a partition blends its silhouette with its modularity in the graph. There is one
#' cluster unless the samples separate better than Gaussian data with the same covariance does.
#' `vignette("methods", "mfabiclust")` has the details and the reasons.
#'
#' The paper's 16 models are then fitted with the samples held in their clusters, and EBIC picks
#' the model and the groups, of which there are at most twice the square root of the number of
#' variables. So `loglik`, `bic` and `ebic` are those of the data *and* its labels:
#' they compare models at this `G`, and say nothing about another `G`. `z` comes from a linear
#' discriminant on the components. It is overconfident, as the clusters were found in the same
#' data: `stability` is the better guide.
#'
#' @section Tables:
#' Up to 50 variables are standardised and fitted by a few models, with free loadings and
#' correlated factors and without, and with normal and t tails. BIC picks the model and `G`, and a
#' caution says if one skewed population does about as well. All fields then mean what they do in
#' [mfabiclust()].
#'
#' @section Many cells:
#' More than 2,000 samples of which a third of the values are zero are read once, in blocks, and
#' stay sparse. Up to 4,000 landmarks, among which rare types are favoured, define the clusters, and
#' all cells are then placed. Markers, module scores and subtypes are exact for every cell. The
#' model's covariances and the modules come from about 2,000 cells, weighted to their clusters'
#' sizes, so `loglik` and the criteria are estimates. Beyond ten million values `data` is not
#' stored: `fit$data` builds it anew each time, and `with(fit, data)` does not.
#'
#' @section Limits:
#' There must be 6 samples. The prepared values may take `getOption("mfabiclust.maxBytes")`, by
#' default 4 GB: 8 bytes for each dense value that is kept, or for many cells 3 bytes for each value
#' that is not zero and a kilobyte for each cell. A type needs at least a dozen cells, and one in
#' 5,000. `G` can be at most 100, and a table at most 200 wide.
#'
#' @param data All that [mfabiclust()] takes, raw and unfiltered: counts, intensities, logged
#'   values, methylation fractions or measurements. Cells may be missing. Also what tximport
#'   and featureCounts return and write: see [mfabiclust-input]. Or several assays, as a named list
#'   or a `MultiAssayExperiment`: see [mfabiclust-assays].
#' @param G The numbers of clusters to try, or one number. `NULL` tries from 1 to 9, fewer for a
#'   small study and up to 30 for a large one, and goes on upwards while the largest is the best.
#'   Without 1, the samples are always split.
#' @param features How many variables to keep, or their names. `NULL` keeps up to 1,000.
#' @param transform `"counts"` scales each sample by its size factor and takes `log2(1 + x)`.
#'   `"log"` takes `log2(x)`, after raising the weakest tenth of a wide matrix's values to one
#'   floor, or `log2(1 + x)` if there are zeros. `"scale"` standardises each variable. `"none"`
#'   only centres it. `"auto"` chooses from the values: see [mfabiclust-preparation]. A table is
#'   standardised unless this is `"none"`.
#' @param adjust Unwanted variation to regress out of every variable: a vector or a data frame
#'   with an entry for each sample; the names of a container's sample columns, or of a data
#'   frame's columns; or an earlier fit, to look for a second clustering. Text, factors and a few
#'   repeated whole numbers are batches; other numbers have a linear effect. Where batches hold
#'   different mixes of types, their effects are estimated within the clusters that they share, so
#'   the difference of mix is kept. `cautions` says where batch and class cannot be told apart,
#'   and where the correction removed clusters that may have been real.
#'   Several assays may each have their own: see [mfabiclust-assays].
#' @param assay The name or number of a container's assay. The default is one whose name says
#'   that it is logged, such as `logcounts`, `vst` or `logCPM`, and else the first.
#' @param threads The number of threads, in each worker if `BPPARAM` is given.
#' @param verbose Whether to report each step and show progress.
#' @param ... Must be empty.
#' @param shape How to treat the data. `"table"` is described above. `"dense"` compares samples by
#'   their correlation. `"sparse"`, chosen when even the strongest genes drop out as they do in
#'   single cells, compares them by distance.
#' @param centre Whether to centre each sample on its mean. `NULL` does so for dense data that it
#'   logs, unless that has size factors of its own, and for more than 1,000 variables that it finds
#'   logged already.
#' @param BPPARAM A BiocParallel back end over which to spread the blocks of many cells, the
#'   resolutions and the resamples. The result depends neither on it nor on `threads`, only on
#'   [set.seed()].
#' @param embedding Coordinates to cluster in place of the package's own components, such as
#'   Harmony's or scVI's: a matrix with a row for each sample, or the name of a reduced dimension
#'   of a SingleCellExperiment or a Seurat object. The genes are still described from `data`. Such
#'   a fit cannot place new samples.
#' @param labels Names to show for the variables, such as gene symbols: a vector in their order or
#'   named by their IDs, or the name of a column about the genes. `NULL` takes a column such as
#'   `SYMBOL` or `gene_name` if there is one. Variables are still matched by their IDs.
#'
#' @return A list of class `c("mfabiclustAuto", "mfabiclust")`, with all the fields of a result of
#'   [mfabiclust()]. Its `data` is the prepared matrix, and `excluded` lists the variables that
#'   were not kept. It adds:
#'   \describe{
#'   \item{`recipe`}{Each step of the preparation. It prints as sentences for a methods section.}
#'   \item{`resolutions`}{`classification`, a matrix with a column for each `G` tried; each one's
#'     `score`, of the kind `scoreName`, its mean `stability`, and its `support`, the share of
#'     resamples in which it is chosen; and the `reason` for the choice.
#'     Wide data also has each one's `silhouette`, `modularity` and `conductance`, the largest
#'     share of a cluster's links that lead out of it; and the `evidence` for any clusters at all,
#'     in standard deviations.}
#'   \item{`stability`}{For each sample, the share of resamples in which it stays with its
#'     cluster, a close call counting by its probability. For wide data a resample clusters four
#'     fifths of the samples afresh, on half of the genes unless they are many cells or an
#'     `embedding`. For a table it refits the model to a bootstrap sample.
#'     Stable does not mean right: a batch effect is very stable.}
#'   \item{`cautions`}{A data frame of each doubt about the input or the answer: its `kind`, and a
#'     `message` with the place, the cause and the way out. Those about the input are also warnings,
#'     of the class `mfabiclust_warning_<kind>`. Those about the answer belong to this `G`, and
#'     `vignette("methods", "mfabiclust")` lists them. Clean data has no rows.}
#'   \item{`components`, `componentShares`}{The samples' scores on the leading principal components
#'     of their genes, or of the `embedding`; and each component's share of the genes' variance.}
#'   \item{`sampleQuality`}{For wide data, a matrix with each sample's raw `depth` and the share of
#'     its values that are `unseen` (missing or zero), each `NA` where it does not apply.}
#'   \item{`sampleData`}{A container's table about its samples, with a row for each row of the fit.}
#'   \item{`labels`}{A name to show for each variable of the input, if any were given or found.}
#'   \item{`assays`}{With several assays, what each adds: see [mfabiclust-assays].}
#'   \item{`stage`}{What `update()` and `predict()` need. Its contents are internal.}
#'   }
#' @seealso [update.mfabiclustAuto()], [predict.mfabiclustAuto()], [subtypes()],
#'   [clusterMarkers()], [geneModules()], [traitAssociations()], [splitCluster()].
#' @examplesIf requireNamespace("ALL", quietly = TRUE)
#' data(ALL, package = "ALL")
#' set.seed(1)
#' fit <- mfabiclustAuto(ALL)
#' fit
#' table(fit$classification, lineage = substr(ALL$BT, 1, 1))
#' @export
mfabiclustAuto <- function(data, G = NULL, features = NULL, transform = "auto", adjust = NULL,
                           assay = NULL, threads = getOption("mfabiclust.threads", 2L),
                           verbose = interactive(), ..., shape = "auto", centre = NULL,
                           BPPARAM = NULL, embedding = NULL, labels = NULL) {
  call <- rlang::current_env()
  settings <- check_auto_settings(collect_arguments(call), call)

  input <- open_input(data, settings$assays, "data", call)
  study <- read_study(input, settings, call)
  prepared <- prepare_study(study, settings, call)
  strategy <- cluster_strategy(prepared$recipe)
  embedding <- strategy$embed(prepared, settings, call)
  partition <- partition_samples(embedding, strategy, settings, call)
  partition$stage$subtypes <- find_subtypes(embedding, partition$candidates, settings, call)
  partition$stage$steps <- chosen_steps(settings)
  partition$stage$version <- unname(getNamespaceVersion("mfabiclust"))
  describe_clusters(partition, partition$stage$chosen, settings, call, match.call())
}
