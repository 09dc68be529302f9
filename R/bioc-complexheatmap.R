#' A biclustering as a ComplexHeatmap
#'
#' Gives the data as a [ComplexHeatmap::Heatmap()], with its rows split by cluster and its columns
#' by group, to annotate further or to join with other heatmaps.
#'
#' One heatmap has one column order. Where the groups differ between row clusters, the columns
#' are split by the groups of `cluster`, and only that cluster's biclusters are outlined;
#' [plot.mfabiclust()] shows them all at once. As there, very narrow groups have no outline. The
#' heatmap's matrix has the rows and columns of `fit$data` in their order, so annotations in that
#' order line up. Columns go by their labels if the fit has any, or by your own `column_labels`.
#'
#' Names outside Latin-1, such as Greek letters, need a device that has them, such as [cairo_pdf()].
#' ComplexHeatmap warns of such letters in a legend on any device, but draws them.
#'
#' @param fit A result of [mfabiclust()].
#' @param ... Arguments of [ComplexHeatmap::Heatmap()], by name. They override the ones set here.
#' @param annotation,colours What is known about the rows, drawn as bars beside them, and the bars'
#'   colours, as in [plot.mfabiclust()].
#' @param scale `TRUE` colours each variable's z-scores; `FALSE` colours the values as they are.
#' @param cluster The row cluster whose groups split the columns.
#' @param modules A result of [geneModules()], to split the columns by module instead. The hubs are
#'   then named, and a module is outlined in a cluster to which it is specific. For a result of
#'   [mfabiclustAuto()] that is the default unless `cluster` is given, and a bar shows each row's
#'   stability. A fit of several assays is split by assay, and sorted by module within each.
#' @param markers How many markers of each cluster to draw and name, at the left. They need not be
#'   columns of `fit$data`, so they are an annotation and no part of the matrix. With modules, the
#'   default is those that `summary()` lists, unless every column is named already.
#' @param maxRows If there are more rows than this, about this many evenly spaced ones stand for the
#'   rest, and the matrix has only those. `NULL` keeps all the rows of up to 100 million cells, and
#'   5,000 rows of more, with a message.
#' @return A `Heatmap`, which draws when printed.
#' @examplesIf requireNamespace("ComplexHeatmap", quietly = TRUE)
#' fit <- mfabiclust(scale(iris[1:4]), G = 3, q = 2, modelNames = "CUUU")
#' biclusterHeatmap(fit, annotation = iris["Species"])
#' @export
biclusterHeatmap <- function(fit, ..., annotation = NULL, scale = TRUE, cluster = 1,
                             modules = NULL, markers = NULL, colours = NULL, maxRows = NULL) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  check_bioconductor("ComplexHeatmap")
  options <- list(...)
  check_options(options, names(formals(ComplexHeatmap::Heatmap))[-1])
  if (!is.numeric(cluster) || !isTRUE(cluster %in% seq_len(fit$G))) {
    abort_expected(cluster, paste("a whole number from 1 to", fit$G), "cluster", call)
  }
  members <- if (missing(cluster) || !is.null(modules)) carried_members(fit, modules, call)
  layout <- matrix_layout(
    fit, matrix_rows(fit, maxRows, call), annotation, scale, colours,
    markers = markers %||% if (is.null(members)) 0, labels = options[["column_labels"]], call
  )
  measuring_quietly({
    arguments <- c(
      complex_colours(layout$values, layout$scale), complex_rows(layout, options[["col"]]),
      if (is.null(members)) {
        complex_groups(fit, layout, cluster)
      } else {
        complex_modules(layout, module_columns(fit, members, call), options[["show_column_names"]])
      }
    )
    # The modules' titles would not suit other slices.
    if ("column_split" %in% names(options)) arguments$column_title <- NULL
    arguments[names(options)] <- options
    rlang::inject(ComplexHeatmap::Heatmap(layout$values, !!!arguments))
  })
}

# ComplexHeatmap measures names on a PDF device of its own, which warns of each letter outside
# Latin-1 though the user's device may well have it.
measuring_quietly <- function(code) {
  withCallingHandlers(code, warning = function(condition) {
    if (rlang::is_call(conditionCall(condition), "grid.Call")) invokeRestart("muffleWarning")
  })
}

# The device that draws the text may have a wider font than the one that measures it.
text_depth <- function(text, font) 1.2 * ComplexHeatmap::max_text_width(text, font)

# Heatmap() spreads the colours that it is given evenly over the range of the values, unless there
# are as many as distinct values, which it then takes for classes.
complex_colours <- function(values, scale) {
  count <- if (length(unique(c(values))) == 255) 257 else 255
  steps <- seq(min(values, na.rm = TRUE), max(values, na.rm = TRUE), length.out = count)
  list(
    name = scale$title, col = scale_colours(steps, scale), na_col = missing_colour,
    heatmap_legend_param = list(at = scale_ticks(scale))
  )
}
