#' A biclustering as a ComplexHeatmap
#'
#' Gives the data as a [ComplexHeatmap::Heatmap()], with its rows split by cluster and its columns
#' by group, to annotate further or to join with other heatmaps.
#'
#' One heatmap has one column order. Where the groups differ between row clusters, the columns
#' are split by the groups of `cluster`, and only that cluster's biclusters are outlined;
#' [plot.mfabiclust()] shows them all at once. As there, very narrow groups have no outline. The
#' heatmap's matrix has the rows and columns of `fit$data` in their order, so annotations in that
#' order line up.
#'
#' Names outside Latin-1, such as Greek letters, need a device that has them, such as [cairo_pdf()].
#' ComplexHeatmap warns of such letters in a legend on any device, but draws them.
#'
#' @param fit A result of [mfabiclust()].
#' @param ... Arguments of [ComplexHeatmap::Heatmap()], by name. They override the ones set here.
#' @param annotation What is known about the rows, drawn as bars beside them, as in
#'   [plot.mfabiclust()].
#' @param scale `TRUE` colours each variable's z-scores; `FALSE` colours the values as they are.
#' @param cluster The row cluster whose groups split the columns.
#' @param modules A result of [geneModules()], to split the columns by module instead. The hubs and
#'   the best markers are then named, and a module is outlined in a cluster to which it is specific.
#'   For a result of [mfabiclustAuto()] that is the default unless `cluster` is given, and a bar
#'   shows each row's stability.
#' @return A `Heatmap`, which draws when printed.
#' @examplesIf requireNamespace("ComplexHeatmap", quietly = TRUE)
#' fit <- mfabiclust(scale(iris[1:4]), G = 3, q = 2, modelNames = "CUUU")
#' biclusterHeatmap(fit, annotation = iris["Species"])
#' @export
biclusterHeatmap <- function(fit, ..., annotation = NULL, scale = TRUE, cluster = 1,
                             modules = NULL) {
  call <- rlang::current_env()
  check_fit(fit)
  check_bioconductor("ComplexHeatmap")
  check_options(list(...), names(formals(ComplexHeatmap::Heatmap))[-1])
  if (!is.numeric(cluster) || !isTRUE(cluster %in% seq_len(fit$G))) {
    abort_expected(cluster, paste("a whole number from 1 to", fit$G), "cluster", call)
  }
  colouring <- heatmap_colouring(fit, scale, call)
  values <- heatmap_values(fit, colouring)
  bars <- annotation_bars(fit, annotation, call)
  options <- list(...)
  members <- if (missing(cluster) || !is.null(modules)) carried_members(fit, modules, call)
  measuring_quietly({
    arguments <- c(
      complex_colours(values, colouring$scale), complex_rows(fit, bars),
      if (is.null(members)) complex_columns(fit, cluster) else complex_modules(fit, members, call)
    )
    arguments$right_annotation <- complex_stability(fit)
    arguments[names(options)] <- options
    rlang::inject(ComplexHeatmap::Heatmap(values, !!!arguments))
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

complex_bar_colours <- function(bar) {
  if (is.null(bar$scale)) {
    return(stats::setNames(bar$colours, levels(bar$classes)))
  }
  # ComplexHeatmap knows a function's range by the attribute that circlize's ramps have.
  structure(function(values) scale_colours(values, bar$scale), breaks = bar$scale$limits)
}

complex_rows <- function(fit, bars) {
  titles <- make.unique(c("Cluster", abridge(vapply(bars, `[[`, "", "title"), 20)))
  bars <- c(list(list(
    classes = cluster_factor(fit$classification, fit$G), colours = cluster_colours(fit$G)
  )), bars)
  names(bars) <- titles
  continuous <- Filter(function(bar) !is.null(bar$scale), bars)
  list(
    row_split = droplevels(bars$Cluster$classes), cluster_rows = FALSE, row_title_rot = 0,
    row_order = unlist(Map(row_order, list(fit), seq_len(fit$G), cluster_rows(fit))),
    show_row_names = fit$n <= 50 && !is.null(rownames(fit$data)),
    row_labels = abridge(row_labels(fit) %||% character(fit$n), 24),
    row_names_gp = grid::gpar(fontsize = 8),
    left_annotation = ComplexHeatmap::rowAnnotation(
      df = list2DF(lapply(bars, `[[`, "classes")),
      col = lapply(bars, complex_bar_colours),
      annotation_legend_param = lapply(continuous, function(bar) {
        list(at = bar$ticks, labels = bar$labels)
      }),
      na_col = missing_colour, show_legend = titles != "Cluster",
      annotation_name_gp = grid::gpar(fontsize = 9)
    )
  )
}

complex_columns <- function(fit, cluster) {
  groups <- unname(fit$columnClassification[, cluster])
  few <- fit$q[cluster] <= 20
  outlined <- if (shares_groups(fit)) seq_len(fit$G) else cluster
  list(
    column_split = factor(groups), column_order = variable_order(fit, cluster),
    cluster_columns = FALSE, column_gap = grid::unit(if (few) 1 else 0, "mm"),
    column_title = if (!shares_groups(fit)) {
      paste("Groups of row cluster", cluster)
    } else if (few) {
      "%s"
    },
    show_column_names = fit$d <= 60, column_labels = abridge(variable_labels(fit), 24),
    column_names_gp = grid::gpar(fontsize = 8),
    top_annotation = if (has_loadings(fit)) complex_loadings(fit, cluster),
    layer_fun = outline_slices(
      fit$classification %in% outlined, narrowest_outlined(fit$d), outline_width(fit$q[cluster])
    )
  )
}

complex_loadings <- function(fit, cluster) {
  bars <- loading_bars(unname(fit$parameters$variance$loadings[, cluster]))
  ComplexHeatmap::columnAnnotation(
    Loading = ComplexHeatmap::anno_barplot(
      bars$loading,
      baseline = 0, border = FALSE, bar_width = bars$end[1] - bars$start[1],
      gp = grid::gpar(fill = bars$colour, col = NA)
    ),
    annotation_name_gp = grid::gpar(fontsize = 9)
  )
}

# Heatmap() calls this function once for each slice, with the column `j` and row `i` of each cell.
outline_slices <- function(outlined, narrowest, line_width) {
  force(outlined)
  force(narrowest)
  force(line_width)
  function(j, i, x, y, width, height, fill) {
    if (outlined[i[1]] && length(unique(j)) >= narrowest) {
      grid::grid.rect(gp = grid::gpar(fill = NA, lwd = line_width))
    }
  }
}
