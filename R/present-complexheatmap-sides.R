# What stands around a ComplexHeatmap: the splits, names and annotations of its rows and columns.

# Up to this many columns all are named.
most_named_columns <- 60

# The device that draws the text may have a wider font than the one that measures it.
text_depth <- function(text, font) 1.2 * ComplexHeatmap::max_text_width(text, font)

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

# The arguments of Heatmap() that split the columns of a `matrix_layout()`, by group or by module.

complex_groups <- function(fit, layout, cluster) {
  groups <- unname(fit$columnClassification[, cluster])
  few <- fit$q[cluster] <= 20
  outlined <- expand.grid(
    cluster = if (shares_groups(fit)) seq_len(fit$G) else cluster,
    slice = which(tabulate(groups) >= narrowest_outlined(fit$d))
  )
  c(complex_column_names(layout), list(
    column_split = factor(groups), column_order = variable_order(fit, cluster),
    column_gap = grid::unit(if (few) 1 else 0, "mm"),
    column_title = if (!shares_groups(fit)) {
      paste("Groups of row cluster", cluster)
    } else if (few) {
      "%s"
    },
    top_annotation = if (has_loadings(fit)) complex_loadings(fit, cluster),
    layer_fun = outline_slices(
      layout$clusters$classes, groups, outlined, outline_width(fit$q[cluster])
    )
  ))
}

# `columns` is from `module_columns()`, and `all_named` is the user's `show_column_names`, if given.
complex_modules <- function(layout, columns, all_named) {
  names <- complex_column_names(layout)
  split <- columns$slice
  titles <- replace(one_line(levels(split)), is.na(levels(split)), "None")
  levels(split) <- make.unique(titles)
  # A narrow module has no room for its title, so its hub's label tells its number too. An assay has
  # no other label, so its title is turned on its side.
  narrow <- tabulate(split) < length(split) * nchar(titles) / 30
  titles[narrow & !columns$by_assay] <- ""
  hubs <- if (!isTRUE(all_named %||% names$show_column_names)) columns$hubs
  c(names, list(
    column_split = split, column_order = columns$order, column_gap = grid::unit(0.5, "mm"),
    column_title = titles, column_title_gp = grid::gpar(fontsize = 8),
    column_title_rot = if (columns$by_assay && any(narrow)) 90 else 0,
    bottom_annotation = if (length(hubs) > 0) {
      complex_marks(hubs, paste0(layout$column_names[hubs], " [", columns$module[hubs], "]"))
    },
    layer_fun = outline_slices(layout$clusters$classes, columns$module, columns$specific, 1.5)
  ))
}

complex_marks <- function(columns, labels) {
  font <- grid::gpar(fontsize = 6)
  ComplexHeatmap::columnAnnotation(
    Names = ComplexHeatmap::anno_mark(
      columns, labels,
      side = "bottom", labels_gp = font, link_gp = grid::gpar(lwd = 0.5)
    ),
    height = text_depth(labels, font) + grid::unit(5, "mm")
  )
}

complex_column_names <- function(layout) {
  list(
    cluster_columns = FALSE, show_column_names = ncol(layout$values) <= most_named_columns,
    column_labels = layout$column_names, column_names_gp = grid::gpar(fontsize = 8)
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

# Outlines the slices whose cluster and set of columns are a row of the table `outlined`.
# Heatmap() calls the result once for each slice, with the column `j` and row `i` of each cell.
outline_slices <- function(row_clusters, column_sets, outlined, line_width) {
  force(row_clusters)
  force(column_sets)
  force(line_width)
  outlined <- do.call(paste, outlined)
  function(j, i, x, y, width, height, fill) {
    if (paste(row_clusters[i[1]], column_sets[j[1]]) %in% outlined) {
      grid::grid.rect(gp = grid::gpar(fill = NA, lwd = line_width))
    }
  }
}

# The markers beside a ComplexHeatmap. They are annotations, since they need not be in its matrix.

# The `annotations`, one for each block, and their `widths` in mm. Together they take about 70 mm at
# most, so the names of many markers share lines. `colour` is a function of the values.
complex_markers <- function(blocks, colour) {
  counts <- vapply(blocks, `[[`, 0, "size")
  pitch <- min(2.6, 70 / sum(counts))
  font <- grid::gpar(fontsize = clamp(2.8 * pitch, 4.5, 7))
  # One title stands over the middle block.
  titles <- replace(character(length(blocks)), ceiling(length(blocks) / 2), "Markers by cluster")
  annotations <- Map(blocks, titles, f = function(block, title) {
    names <- join_names(block$names, (block$size * pitch) %/% 1.45, function(x) all(nchar(x) <= 42))
    cells <- replace(colour(c(block$values)), is.na(block$values), missing_colour)
    marker_annotation(matrix(cells, ncol = block$size), names, block$label, title, font)
  })
  names(annotations) <- sprintf("Markers of %s", vapply(blocks, `[[`, "", "label"))
  list(annotations = annotations, widths = counts * pitch)
}

# `cells` is a matrix of colours. Heatmap() calls `draw` for slice `k` of `n`, with its rows.
marker_annotation <- function(cells, names, label, title, font) {
  draw <- function(index, k, n) {
    # Some PDF viewers blur a small image, so each cell becomes a block of pixels.
    rows <- rep(index, each = ceiling(100 / length(index)))
    image <- cells[rows, rep(seq_len(ncol(cells)), each = 10), drop = FALSE]
    grid::grid.raster(image, width = 1, height = 1, interpolate = FALSE)
    if (k == 1) {
      above <- grid::unit(1, "npc") + grid::unit(c(1, 4.5), "mm")
      grid::grid.text(c(label, title), 0.5, above, vjust = 0, gp = grid::gpar(fontsize = 7:8))
    }
    if (k == n) {
      at <- (seq_along(names) - 0.5) / length(names)
      grid::grid.text(names, at, grid::unit(-1, "mm"), hjust = 1, rot = 90, gp = font)
    }
  }
  annotation <- ComplexHeatmap::AnnotationFunction(
    draw,
    which = "row", n = nrow(cells), show_name = FALSE,
    var_import = list(cells = cells, names = names, label = label, title = title, font = font),
    subset_rule = list(cells = ComplexHeatmap::subset_matrix_by_row)
  )
  # The room that the text needs below, at the left, above and at the right.
  annotation@extended <- grid::unit.c(
    text_depth(names, font) + grid::unit(1, "mm"), grid::unit(c(0, 8, 0), "mm")
  )
  annotation
}
