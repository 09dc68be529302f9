#' Plot clusters, subtypes, markers and modules
#'
#' The figures for a result of [mfabiclustAuto()]. They behave as those of [plot.mfabiclust()] do,
#' and all of those can be drawn too. A cluster has the same colour in every figure and at any `G`,
#' and variables go by their `labels` where the fit has them.
#'
#' @section Kinds of plot:
#' \describe{
#' \item{`"heatmap"`, or `"overview"` on any fit}{Samples in columns, by cluster, under a bar of
#'   their stability. The rows are the markers that `summary()` gives, and then the 15 largest
#'   modules, each with up to 60 members from its hub down. Where rows are too thin for a name each,
#'   the names run on in their order, as far as there is room. Of 50 variables or fewer, all are
#'   shown and named. With several assays, each has a block with its own markers, above 8 modules.
#'   A module is outlined in a cluster to which it is specific: see
#'   [moduleTightness()]. Within a cluster, samples go by their score on its tightest module, and
#'   beyond 1,200 evenly spaced ones stand for the rest. Takes `annotation`, `colours`, `scale`,
#'   `modules` and `markers`.}
#' \item{`"subtypes"`}{The first ten [subtypes()], each as a block of its best genes, those that are
#'   higher in it first. A band above the block marks its members: black for a distinct subtype, and
#'   gold for a cut through something graded. A subtype that lies within another branches off below
#'   it. All blocks share one order of the samples, which keeps the members of the upper ones
#'   together, under bars for the clusters and the annotations. Beyond 1,200 samples, evenly spaced
#'   ones and some from every subtype stand for the rest. Takes `annotation`, `colours`, `scale`,
#'   `subtypes` and `genes`.}
#' \item{`"components"`}{The samples on their principal components, with each one's share of the
#'   variance where that is known. A cluster's number stands clear of the samples, with a line to
#'   its median, and hollow points have a stability below 0.8. It draws about 10,000 samples at
#'   most. Takes `components`, `annotation` and `colours`.}
#' \item{`"map"`}{A UMAP of the components, which needs the package uwot. One fit always has the
#'   same map, at every `G`, and drawing it leaves R's random numbers alone. Of more than 10,000
#'   samples about that many are laid out, the others are placed among their nearest neighbours, and
#'   about 50,000 are drawn. The map keeps neighbours together, but its distances and gaps are no
#'   evidence for clusters. Takes `annotation` and `colours`.}
#' \item{`"modules"`}{Box plots of the [moduleScores()] in each cluster, for the 16 largest modules,
#'   or 8 with more than 12 clusters. Takes `modules`.}
#' \item{`"tightness"`}{The [moduleTightness()] of the 30 largest modules. Takes `modules`.}
#' \item{`"resolutions"`}{How the clusters split as G grows, coloured by the fit's own, beside the
#'   score and the mean stability of each G. `update(fit, G = )` moves to another, where the
#'   clusters have the numbers shown. Takes `annotation` and `colours`.}
#' \item{`"traits"`}{The [traitAssociations()] as a grid. A cell with clear evidence is coloured by
#'   the strength of its effect, and says what the item goes with. Of more than 45 items or 40
#'   traits, those with the best evidence are shown. Takes `traits`, `modules`, `adjust` and
#'   `subject`.}
#' \item{`"survival"`}{Kaplan-Meier curves of the clusters, or of one `subtype` and the other
#'   samples, with the log-rank test and the numbers at risk. Up to three curves have 95% bands.
#'   Takes `traits`, of which the first `Surv` column is drawn, `subtype`, `adjust` and `subject`.}
#' \item{`"groups"`}{The heatmap of [plot.mfabiclust()], with every variable in the model's groups.}
#' }
#'
#' @param x A result of [mfabiclustAuto()].
#' @param what The kind of plot: one of those below, or of [plot.mfabiclust()].
#' @param ... Options of that kind of plot, by name. Any other is an error.
#'   * `annotation`, `colours` and `scale`: as in [plot.mfabiclust()]. In the components, the map
#'     and the resolutions, an annotation takes the place of the clusters' colours, with a panel for
#'     each. So `annotation = c("batch", "CD3D")` colours the map by a batch and by a gene.
#'   * `modules`: a result of [geneModules()], or some of its rows, instead of its default.
#'   * `markers`: how many to show for each cluster.
#'   * `subtypes`: the numbers of those to show. `genes`: how many for each, by default 10.
#'   * `components`: their numbers, drawn in pairs. The default is the first two, or the first four
#'     for more than four clusters.
#'   * `traits`, `adjust` and `subject`: as in [traitAssociations()].
#'   * `subtype`: its number in [subtypes()].
#' @param main A title.
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' fit <- mfabiclustAuto(iris[1:4], G = 1:4)
#' plot(fit, annotation = iris["Species"])
#' plot(fit, "components")
#' plot(fit, "resolutions", annotation = iris$Species, colours = c("gold", "seagreen", "navy"))
#' if (requireNamespace("uwot", quietly = TRUE)) plot(fit, "map", annotation = "Petal.Width")
#' @export
plot.mfabiclustAuto <- function(x, what = "heatmap", ..., main = NULL) {
  x <- check_fit(x)
  figures <- c(
    fit_figures(),
    components = components_figure, map = map_figure, resolutions = resolutions_figure,
    subtypes = subtypes_figure, groups = heatmap_figure
  )
  figures$heatmap <- overview_figure
  plot_kind(x, what, figures, list(...), main)
}
