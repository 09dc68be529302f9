# The colour scales and legends at the right edge of a figure.

# A legend; `pch` and `colours` go with `labels`.
new_legend <- function(title, labels, colours, pch = 15) {
  list(title = title, labels = one_line(labels), colours = colours, pch = pch)
}

cluster_legend <- function(G, pch = cluster_symbols(G)) {
  new_legend("Cluster", seq_len(G), cluster_colours(G), pch)
}

bar_legends <- function(bars, gaps = FALSE) {
  legends <- lapply(bars, function(bar) new_legend(bar$title, bar$labels, bar$colours))
  gaps <- gaps || any(vapply(bars, function(bar) anyNA(bar$classes), NA))
  c(legends, if (gaps) list(new_legend("Missing", "NA", missing_colour)))
}

keys_width <- function(page, scale = NULL, legends = list()) {
  titles <- c(scale$title, vapply(legends, `[[`, "", "title"))
  labels <- c(
    if (!is.null(scale)) tick_labels(scale_ticks(scale)),
    unlist(lapply(legends, `[[`, "labels"))
  )
  width <- max(text_width(titles, 0.9, font = 2), text_width(labels, 0.9) + lines_high(1.5))
  min(1.06 * width, diff(page$x) / 5)
}

# Stacks a colour scale and legends down the right edge, and returns the rest of the page.
draw_keys <- function(page, scale = NULL, legends = list()) {
  box <- inset(page, left = diff(page$x) - keys_width(page, scale, legends))
  scale_lines <- if (is.null(scale)) 0 else 9
  legend_lines <- vapply(legends, function(legend) length(legend$labels) + 1.8, 0)
  step <- min(lines_high(0.95), diff(box$y) / (scale_lines + sum(legend_lines)))
  if (!is.null(scale)) draw_scale(scale, box, step)
  starts <- scale_lines + cumsum(legend_lines) - legend_lines
  for (i in seq_along(legends)) draw_legend(legends[[i]], inset(box, top = starts[i] * step), step)
  inset(page, right = diff(box$x) + lines_high(0.8))
}

draw_key_title <- function(title, box, step) {
  open_box(box)
  cex <- step / lines_high(1.05)
  fitted_text(box$x[1], box$y[2] - step / 2, title, diff(box$x), cex, font = 2, adj = 0)
}

draw_scale <- function(scale, box, step) {
  draw_key_title(scale$title, box, step)
  bar <- new_box(box$x[1], box$x[1] + lines_high(0.8), box$y[2] - 8 * step, box$y[2] - 1.8 * step)
  # Pointed ends say that the data go on beyond the limits.
  if (scale$clipped) {
    graphics::polygon(
      c(bar$x, mean(bar$x), NA, bar$x, mean(bar$x)),
      c(bar$y[1] - c(0, 0, step / 2), NA, bar$y[2] + c(0, 0, step / 2)),
      col = scale$colours[c(1, length(scale$colours))], border = NA
    )
  }
  open_box(bar, ylim = scale$limits)
  draw_cells(matrix(rev(scale$colours)))
  draw_axis(4, scale_ticks(scale))
  draw_frame()
}

draw_legend <- function(legend, box, step) {
  draw_key_title(legend$title, box, step)
  y <- box$y[2] - step * (seq_along(legend$labels) + 0.6)
  cex <- step / lines_high(1.05)
  graphics::points(
    rep(box$x[1] + step * 0.4, length(y)), y,
    pch = legend$pch, col = legend$colours, cex = cex * 1.4, xpd = TRUE
  )
  fitted_text(box$x[1] + step * 1.1, y, legend$labels, diff(box$x) - step * 1.1, cex, adj = 0)
}
