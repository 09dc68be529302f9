#' Plot subtypes, markers and modules
#'
#' The figures for a result of [mfabiclustAuto()]. They behave as those of [plot.mfabiclust()] do,
#' and all of those can be drawn too.
#'
#' @section Kinds of plot:
#' \describe{
#' \item{`"heatmap"`, or `"overview"` on any fit}{Samples in columns, by cluster, under a bar of
#'   their stability. The rows are each cluster's best markers upwards, named, and then the 15
#'   largest modules, each with up to 60 members from its hub down. Of 50 variables or fewer, all
#'   are shown and named. A module is outlined in a cluster to which it is specific: see
#'   [moduleTightness()]. Within a cluster, samples go by their score on its tightest module, and
#'   beyond 1,200 evenly spaced ones stand for the rest. Takes `annotation`, `scale`, `modules` and
#'   `markers`.}
#' \item{`"components"`}{The samples on their principal components, with each cluster's number at
#'   its median and hollow points for a stability below 0.8. Takes `components` and `annotation`.}
#' \item{`"modules"`}{Box plots of the [moduleScores()] in each cluster, for the 16 largest modules,
#'   or 8 with more than 12 clusters. Takes `modules`.}
#' \item{`"tightness"`}{The [moduleTightness()] of the 30 largest modules. Takes `modules`.}
#' \item{`"resolutions"`}{How the clusters split as G grows, coloured by the fit's own, beside the
#'   score and the mean stability of each G. `update(fit, G = )` moves to another.}
#' \item{`"traits"`}{The [traitAssociations()] as a grid. A cell with clear evidence is coloured by
#'   the strength of its effect, and says what the item goes with. Of more than 45 items or 40
#'   traits, those with the best evidence are shown. Takes `traits` and `modules`.}
#' \item{`"survival"`}{Kaplan-Meier curves of the clusters, or of one `subtype` and the other
#'   samples, with the log-rank test and the numbers at risk. Up to three curves have 95% bands.
#'   Takes `traits`, of which the first `Surv` column is drawn, and `subtype`.}
#' \item{`"groups"`}{The heatmap of [plot.mfabiclust()], with every variable in the model's groups.}
#' }
#'
#' @param x A result of [mfabiclustAuto()].
#' @param what The kind of plot: one of those below, or of [plot.mfabiclust()].
#' @param ... Options of that kind of plot, by name. Any other is an error.
#'   * `annotation` and `scale`: as in [plot.mfabiclust()]. Among the components, one annotation
#'     colours the points instead of the clusters.
#'   * `modules`: a result of [geneModules()], or some of its rows, instead of its default.
#'   * `markers`: how many to show for each cluster.
#'   * `components`: their numbers, drawn in pairs. The default is the first two, or the first four
#'     for more than four clusters.
#'   * `traits`: as in [traitAssociations()].
#'   * `subtype`: its number in [subtypes()].
#' @param main A title.
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' fit <- mfabiclustAuto(iris[1:4], G = 1:4)
#' plot(fit, annotation = iris["Species"])
#' plot(fit, "components")
#' plot(fit, "resolutions")
#' @export
plot.mfabiclustAuto <- function(x, what = "heatmap", ..., main = NULL) {
  figures <- c(
    fit_figures(),
    components = components_figure, resolutions = resolutions_figure, groups = heatmap_figure
  )
  figures$heatmap <- overview_figure
  plot_kind(x, what, figures, list(...), main)
}
