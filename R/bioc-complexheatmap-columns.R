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
