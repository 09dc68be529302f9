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

# The model's data as one matrix in its own order, with what to split, sort and annotate it by.

matrix_rows <- function(fit, most, call) {
  if (!is.null(most)) {
    if (!identical(most, Inf)) most <- check_count(most, "maxRows", call)
  } else if (as.double(fit$n) * fit$d > 1e8) {
    most <- 5000
    inform("Showing about 5,000 of {format_count(fit$n)} rows: see {.arg maxRows}.", "thinned")
  }
  if (isTRUE(fit$n > most)) thinned_rows(fit, most) else seq_len(fit$n)
}

# `markers` are blocks as in the overview. The user's `labels` for the columns name them there too.
matrix_layout <- function(fit, rows, annotation, scale, colours, markers, labels, call) {
  index <- input_index(fit, "columns")
  if (!is.null(labels) && length(labels) != fit$d) {
    abort_expected(labels, paste("one for each of the", fit$d, "columns"), "column_labels", call)
  }
  labels <- if (is.null(labels)) abridge(variable_labels(fit), 32) else one_line(labels)
  bars <- sample_bars(fit, annotation, colours, rows, call)
  blocks <- marker_blocks(fit, markers, named = if (fit$d <= most_named_columns) index, call)
  read <- union(index, unlist(lapply(blocks, `[[`, "index")))
  cells <- heatmap_cells(fit, read, rows, scale, call)
  names <- c(labels, abridge(variable_labels(fit, setdiff(read, index)), 32))
  sorted <- Map(row_order, list(fit), seq_len(fit$G), split(rows, bars$clusters$classes))
  list(
    values = cells$values[, seq_along(index), drop = FALSE], scale = cells$scale,
    column_names = labels, row_names = shown_row_names(fit, rows),
    row_order = match(unlist(sorted), rows), clusters = bars$clusters, annotation = bars$annotation,
    stability = unname(fit[["stability"]][rows]),
    markers = lapply(blocks, function(block) {
      at <- match(block$index, read)
      c(block, list(
        values = cells$values[, at, drop = FALSE],
        names = without_repeated_assays(fit, names[at], block)
      ))
    })
  )
}

# The columns by `module`, each from its hub down. Those in none come last, by the cluster in which
# they are highest. The `slice` of a column is its module, or its assay if there are several.
# `specific` has the clusters and slices to outline.
module_columns <- function(fit, members, call) {
  placed <- membership_columns(fit, members)
  module <- droplevels(placed$module)
  assay <- variable_assays(fit, input_index(fit, "columns"))
  tightness <- member_tightness(fit, members, call = call)
  list(
    module = module, slice = droplevels(addNA(assay %||% module)), by_assay = !is.null(assay),
    order = order(module, placed$moduleRank, order(by_peak(fit, seq_len(fit$d)))),
    hubs = which(placed$moduleRank == 1 & as.integer(module) <= 15),
    specific = tightness[tightness$specific & is.null(assay), c("cluster", "module")]
  )
}
