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
