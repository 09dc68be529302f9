classification_figure <- function(fit, variables = NULL, call) {
  new_figure(draw_classification, classification_layout(fit, variables, call))
}

draw_classification <- function(layout, page) {
  page <- draw_keys(draw_note(layout$note, page), legends = list(cluster_legend(layout$G)))
  size <- length(layout$columns)
  limits <- lapply(layout$margins, function(margin) range(margin$x))
  ticks <- lapply(limits, inner_ticks)
  left <- text_width(unlist(lapply(ticks[-1], tick_labels)), 0.9) + lines_high(0.6)
  cells <- grid_boxes(inset(page, left = left, bottom = lines_high(1.1)), size, size)

  for (i in seq_len(size)) {
    for (j in seq_len(size)) {
      box <- inset(cells[[(i - 1) * size + j]], lines_high(0.12))
      open_box(box, limits[[j]], if (i > j) limits[[i]] else 0:1)
      if (i > j) draw_scatter(layout, j, i)
      if (i < j) draw_cluster_correlations(layout, i, j, box)
      if (i == j) draw_diagonal(layout$margins[[i]], layout$names[i], box)
      if (i == size) draw_axis(1, ticks[[j]])
      if (j == 1 && i > 1) draw_axis(2, ticks[[i]])
      draw_frame()
    }
  }
}

draw_scatter <- function(layout, x, y) {
  count <- nrow(layout$points)
  colours <- grDevices::adjustcolor(cluster_colours(layout$G), if (count > 500) 0.5 else 0.8)
  graphics::points(
    layout$points[, x], layout$points[, y],
    col = colours[layout$clusters], pch = cluster_symbols(layout$G)[layout$clusters],
    cex = clamp(10 * sqrt(min(graphics::par("pin")) / count), 0.35, 1.1)
  )
}

draw_diagonal <- function(margin, name, box) {
  draw_components(margin$x, margin$components * 0.72 / max(margin$components))
  fitted_text(mean(range(margin$x)), 0.87, name, 0.95 * diff(box$x))
}

draw_cluster_correlations <- function(layout, i, j, box) {
  values <- vapply(layout$correlations, function(correlation) correlation[i, j], 0)
  values[is.nan(values)] <- NA
  labels <- paste0(seq_along(values), ": r = ", format(round(values, 2), nsmall = 2, trim = TRUE))
  step <- min(lines_high(1), 0.9 * diff(box$y) / layout$G)
  cex <- min(step / lines_high(0.9), 0.85 * diff(box$x) / text_width("0: r = -0.00"), 1)
  y <- 0.5 - (seq_along(values) - (layout$G + 1) / 2) * step / diff(box$y)
  x <- mean(graphics::par("usr")[1:2]) - graphics::strwidth("0: r = -0.00", cex = cex) / 2
  graphics::text(x, y, labels, col = cluster_colours(layout$G), cex = cex, adj = 0)
}
