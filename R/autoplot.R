#' A biclustering as a ggplot
#'
#' The heatmap and the BIC plot of [plot.mfabiclust()], and the module scores, the components and
#' the map of [plot.mfabiclustAuto()], as ggplot2 objects to theme, label and combine with others.
#'
#' A ggplot cannot measure its device, so it names the variables only when there are at most 60,
#' in at most four column orders. Beyond 400 rows or 1,000 columns, evenly spaced ones stand for
#' the rest. The BIC plot spaces the values that were tried evenly.
#'
#' @param object A result of [mfabiclust()] or [mfabiclustBIC()].
#' @param what `"heatmap"`, by the fit's groups; `"BIC"`; `"modules"`; or for a result of
#'   [mfabiclustAuto()], `"components"` or `"map"`.
#' @param ... Options of that kind of plot, by name, as in [plot.mfabiclust()]: `annotation`,
#'   `colours` and `scale` for the heatmap, `over` for the BIC, `modules` for the scores, one
#'   `annotation` and its `colours` for the components and the map, and two `components`.
#' @return A `ggplot` object.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- mfabiclust(scale(iris[1:4]), G = 1:3, q = 1:2, modelNames = c("CUUU", "UUUU"))
#' ggplot2::autoplot(fit, annotation = iris["Species"])
#' ggplot2::autoplot(fit, what = "BIC") + ggplot2::ggtitle("Iris")
#' @importFrom rlang .data
#' @exportS3Method ggplot2::autoplot
autoplot.mfabiclust <- function(object, # nolint: object_name.
                                what = c("heatmap", "BIC", "modules", "components", "map"), ...) {
  object <- check_fit(object)
  plots <- list(
    heatmap = ggplot_heatmap, BIC = ggplot_bic, modules = ggplot_modules,
    components = ggplot_components, map = ggplot_map
  )
  run_plot(plots[[match_choice(what, names(plots))]], object, list(...))
}

#' @rdname autoplot.mfabiclust
#' @exportS3Method ggplot2::autoplot
autoplot.mfabiclustBIC <- function(object, ...) { # nolint: object_name.
  check_grid(object)
  run_plot(ggplot_bic, object, list(...))
}

caption <- function(note) if (length(note) > 0) paste(note, collapse = "\n")

plain_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid = ggplot2::element_blank(), strip.background = ggplot2::element_blank()
    )
}
