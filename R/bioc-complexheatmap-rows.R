# The arguments of Heatmap() for the rows of a `matrix_layout()`: their order, and what stands
# beside them.

# `col` is the user's own colours for the matrix, which the markers then share.
complex_rows <- function(layout, col) {
  split <- droplevels(layout$clusters$classes)
  # A slice this thin has no room for its number, so the clusters get a legend.
  thin <- levels(split)[tabulate(split) < 0.015 * length(split)]
  # Heatmap() fills in a template for each slice `x`, so it holds when rows are taken out.
  title <- sprintf("@{ifelse(x[1] %%in%% c(%s), '', x[1])}", toString(thin))
  list(
    row_split = split, cluster_rows = FALSE, row_order = layout$row_order,
    row_title = if (length(thin) > 0) title else character(), row_title_rot = 0,
    row_title_gp = grid::gpar(fontsize = if (nlevels(split) > 8) 8 else 12),
    show_row_names = length(split) <= 50 && !is.null(layout$row_names),
    row_labels = abridge(layout$row_names %||% character(length(split)), 24),
    row_names_gp = grid::gpar(fontsize = 8),
    left_annotation = complex_left(layout, col, key_clusters = length(thin) > 0),
    right_annotation = if (!is.null(layout$stability)) complex_stability(layout$stability)
  )
}

# From the outside in: the clusters, the annotations and the markers.
complex_left <- function(layout, col, key_clusters) {
  bars <- c(list(layout$clusters), layout$annotation)
  width <- min(4, 30 / length(bars))
  widths <- rep(width, length(bars))
  # Only a class has an entry in a legend, so other missing values get theirs from a bar of no
  # width.
  continuous <- Filter(function(bar) !is.null(bar$scale), bars)
  if (anyNA(list(layout$values, layout$markers, continuous), recursive = TRUE)) {
    missing <- factor(rep("NA", nrow(layout$values)))
    bars <- c(bars, list(list(title = "Missing", classes = missing, colours = missing_colour)))
    widths <- c(widths, 0)
  }
  names(bars) <- make.unique(abridge(bar_titles(bars), 20))
  bars <- lapply(bars, with_missing_class)
  if (!is.function(col)) col <- ramp_function(layout$scale)
  markers <- complex_markers(layout$markers, col)

  rlang::inject(ComplexHeatmap::rowAnnotation(
    !!!lapply(bars, `[[`, "classes"), !!!markers$annotations,
    col = lapply(bars, complex_bar_colours), na_col = missing_colour,
    annotation_legend_param = lapply(bars, complex_legend),
    show_legend = key_clusters | seq_along(bars) > 1,
    show_annotation_name = c(widths > 0, logical(length(markers$widths))),
    annotation_name_gp = grid::gpar(fontsize = min(9, 2.8 * width)), gap = grid::unit(0.5, "mm"),
    annotation_width = grid::unit(c(widths, markers$widths), "mm")
  ))
}

with_missing_class <- function(bar) {
  label <- missing_label(bar)
  if (is.null(bar$scale) && !is.null(label)) {
    bar$classes <- `levels<-`(addNA(bar$classes), c(levels(bar$classes), label))
    bar$colours <- c(bar$colours, missing_colour)
  }
  bar
}

complex_bar_colours <- function(bar) {
  if (is.null(bar$scale)) `names<-`(bar$colours, levels(bar$classes)) else ramp_function(bar$scale)
}

# ComplexHeatmap knows a function's range by the attribute that circlize's ramps have.
ramp_function <- function(scale) {
  structure(function(values) scale_colours(values, scale), breaks = scale$limits)
}

complex_legend <- function(bar) {
  if (is.null(bar$scale)) {
    list(ncol = ceiling(nlevels(bar$classes) / 25))
  } else {
    list(at = bar$ticks, labels = bar$labels)
  }
}

complex_stability <- function(stability) {
  ComplexHeatmap::rowAnnotation(
    Stability = ComplexHeatmap::anno_barplot(
      stability,
      ylim = 0:1, bar_width = 1, border = FALSE, gp = grid::gpar(fill = "grey45", col = NA),
      axis_param = list(at = 0:1, labels_rot = 0), width = grid::unit(7, "mm")
    ),
    annotation_name_gp = grid::gpar(fontsize = 9), annotation_name_rot = 90
  )
}
