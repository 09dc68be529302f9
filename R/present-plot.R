#' Plot a biclustering
#'
#' Draws one figure, with base graphics and in colours that colour-blind readers can tell
#' apart. It never prompts, leaves [par()] as it was, and takes one cell of a `par(mfrow)`
#' layout. Names are made smaller, then shortened in the middle, and left out when they would
#' be too small to read: use a larger device to see them all. For a PDF with names outside
#' Latin-1, such as Greek letters, use [cairo_pdf()].
#'
#' @section Kinds of plot:
#' \describe{
#' \item{`"heatmap"`}{The data, with a panel for each row cluster and each bicluster outlined.
#'   Where the groups differ between row clusters, each panel has its own column order. Bars
#'   above the columns show signed or free loadings, negative ones downwards in orange. Rows go
#'   by their score on the cluster's strongest group, and missing cells are grey. Beyond 1,200
#'   rows or 3,000 columns, evenly spaced ones stand for the rest. A group with less than 1% of
#'   the variables is too narrow for an outline. Takes `annotation`, `colours` and `scale`.}
#' \item{`"correlation"`}{The correlations observed among the rows of each cluster beside those
#'   that the model fits, ordered by group. Of more than 40 variables it shows the best explained
#'   ones of the strongest groups. Takes `variables`.}
#' \item{`"classification"`}{A scatterplot matrix coloured by cluster, with the fitted densities
#'   on the diagonal and each cluster's observed correlation above it. It shows the five
#'   variables that set the clusters apart best, and about 3,000 rows at most. Takes `variables`.}
#' \item{`"BIC"`}{Each model's best BIC (or whichever criterion was used) over `G`, over `q` at
#'   the best `G`, and over `loadings`, `factors` and `tails`. A fit whose clusters differ in
#'   `q` stands at the largest. Colour tells the first two letters of a model's code and the
#'   symbol the last two. Takes `over` and `ylim`.}
#' \item{`"uncertainty"`}{One minus each row's largest posterior probability, by cluster.}
#' \item{`"density"`}{Histograms of the six variables that set the clusters apart best, under the
#'   fitted density of each cluster and of the mixture. Takes `variables`.}
#' \item{`"trace"`}{The log-likelihood after each iteration; for the search, of its last climb.}
#' \item{`"overview"`, `"modules"`, `"tightness"`}{A heatmap by cluster and module with the markers
#'   named, the modules' scores, and their tightness: see [plot.mfabiclustAuto()].}
#' \item{`"traits"`, `"survival"`}{What the clusters and modules go with, and Kaplan-Meier curves:
#'   see [plot.mfabiclustAuto()].}
#' }
#'
#' @param x A result of [mfabiclust()] or [mfabiclustBIC()].
#' @param what The kind of plot: one of the choices below.
#' @param ... Options of that kind of plot, by name. Any other is an error.
#'   * `annotation`: what is known about the rows, drawn as bars beside them. A vector with a
#'     value for each row, or a list or data frame of such columns, matched by ID: see
#'     [mfabiclust-input]. Or names, such as `c("BT", "sex")`: each a column of the fit's
#'     `sampleData`, `"cluster"`, `"batch"` if the fit was adjusted for batches, or else a
#'     variable's ID or label. A bar shows classes (24 at most, or up to 60 among many rows), or
#'     shades for dates and for numbers that take more than 24 values or are nearly all different.
#'  No two bars share a colour.  * `colours`: your own, as a list named by annotation, with
#'     `Cluster` for the clusters. Classes take a colour each, or some of them by name, as in
#'     `list(sex = c(F = "gold", M = "navy"))`. Shades take two or more colours, from low to high.
#'     With one annotation or none, its colours or the clusters' can be given without the list.
#'   * `scale`: `TRUE`, the default, colours each variable's z-scores; `FALSE` colours the values
#'     as they are.
#'   * `variables`: the IDs or labels of the variables to show, or their positions in `x$data`: at
#'     most 20 in the scatterplots, 100 densities or 2,000 in the correlations.
#'   * `over`: any of `"G"`, `"q"`, `"loadings"`, `"factors"` and `"tails"`, a panel each. The
#'     default is those for which several values were fitted.
#'   * `ylim`: limits for the criterion's axis, to zoom in on the best models.
#' @param main A title.
#' @return `x`, invisibly.
#' @seealso [autoplot.mfabiclust()] for ggplot2 and [biclusterHeatmap()] for ComplexHeatmap.
#' @examplesIf requireNamespace("gclus", quietly = TRUE)
#' data(wine, package = "gclus")
#' set.seed(1)
#' fit <- mfabiclust(scale(wine[-1]), G = 2:3, q = 3:5, modelNames = c("CUUU", "UUCU"))
#' plot(fit, annotation = list(Cultivar = wine$Class))
#' plot(fit, what = "correlation")
#' plot(fit, what = "classification", variables = c("Alcohol", "Flavanoids", "Proline"))
#' plot(fit, what = "BIC")
#' @export
plot.mfabiclust <- function(x,
                            what = c(
                              "heatmap", "correlation", "classification", "BIC", "uncertainty",
                              "density", "trace", "overview", "modules", "tightness", "traits",
                              "survival"
                            ),
                            ..., main = NULL) {
  x <- check_fit(x)
  plot_kind(x, what, fit_figures(), list(...), main)
}

fit_figures <- function() {
  list(
    heatmap = heatmap_figure, correlation = correlation_figure,
    classification = classification_figure, BIC = bic_figure, uncertainty = uncertainty_figure,
    density = density_figure, trace = trace_figure, overview = overview_figure,
    modules = modules_figure, tightness = tightness_figure, traits = traits_figure,
    survival = survival_figure
  )
}

plot_kind <- function(x, what, figures, options, main, call = rlang::caller_env()) {
  check_main(main, call)
  make <- figures[[match_choice(what, names(figures), "what", call)]]
  # Made first, so that a refused option leaves no blank page.
  figure <- run_plot(make, x, options, call)
  draw_figure(figure, main)
  invisible(x)
}

#' @rdname plot.mfabiclust
#' @export
plot.mfabiclustBIC <- function(x, ..., main = NULL) {
  check_grid(x)
  check_main(main)
  figure <- run_plot(bic_figure, x, list(...))
  draw_figure(figure, main)
  invisible(x)
}

# The options of a kind of plot are the arguments of the function that makes it.
run_plot <- function(make, x, options, call = rlang::caller_env()) {
  check_options(options, setdiff(names(formals(make))[-1], "call"), call)
  rlang::inject(make(x, !!!options, call = call))
}
