# Module scores cluster by cluster.

modules_figure <- function(fit, modules = NULL, call) {
  layout <- modules_layout(fit, modules, call)
  if (is.null(layout)) empty_figure(no_modules) else new_figure(draw_modules, layout)
}

draw_modules <- function(layout, page) {
  page <- draw_note(layout$note, page)
  body <- inset(page, left = lines_high(1.2), bottom = lines_high(1.2))
  open_box(page)
  fitted_text(mean(body$x), page$y[1], "Cluster", diff(body$x), adj = c(0.5, -0.3))
  fitted_text(
    page$x[1], mean(body$y), "Module score (mean z-score)", diff(body$y),
    srt = 90, adj = c(0.5, 1)
  )
  boxes <- tile_boxes(body, ncol(layout$scores), clamp(nlevels(layout$clusters) / 6, 1, 3))
  for (m in seq_along(boxes)) draw_module_panel(layout, m, boxes[[m]])
}

draw_module_panel <- function(layout, m, box) {
  G <- nlevels(layout$clusters)
  scores <- layout$scores[, m]
  panel <- inset(box, lines_high(0.4), left = lines_high(1.8), bottom = lines_high(1.4))
  open_box(panel)
  fitted_text(mean(panel$x), panel$y[2], layout$titles[m], diff(panel$x), 0.95, 2, adj = c(0.5, 1))
  fitted_text(
    mean(panel$x), panel$y[2] - lines_high(0.85), layout$hubs[m], diff(panel$x), 0.8,
    adj = c(0.5, 1), col = frame_colour
  )
  panel <- inset(panel, top = lines_high(1.8))
  open_box(panel, c(0.4, G + 0.6), padded_range(scores))
  graphics::abline(h = 0, col = "grey85")
  count <- length(layout$rows)
  colours <- grDevices::adjustcolor(cluster_colours(G), if (count > 500) 0.35 else 0.7)
  graphics::points(
    layout$x, scores[layout$rows],
    col = colours[layout$clusters[layout$rows]],
    pch = 16, cex = clamp(5 * diff(panel$x) / sqrt(count), 0.3, 1)
  )
  hinges <- function(values) as.double(grDevices::boxplot.stats(values)$stats)
  boxes <- vapply(split(scores, layout$clusters), hinges, numeric(5))
  k <- seq_len(G)
  graphics::segments(k, boxes[1, ], y1 = boxes[2, ], col = "grey15", lwd = 0.75)
  graphics::segments(k, boxes[4, ], y1 = boxes[5, ], col = "grey15", lwd = 0.75)
  graphics::rect(k - 0.36, boxes[2, ], k + 0.36, boxes[4, ], border = "grey15", lwd = 0.75)
  graphics::segments(k - 0.36, boxes[3, ], k + 0.36, lwd = 1.8, lend = "butt")
  draw_axis(1, k, gap.axis = 0.2)
  draw_axis(2, inner_ticks(graphics::par("usr")[3:4]))
  draw_frame()
}
