components_figure <- function(fit, components = NULL, annotation = NULL, colours = NULL, call) {
  new_figure(draw_samples, components_layout(fit, components, annotation, colours, call))
}

map_figure <- function(fit, annotation = NULL, colours = NULL, call) {
  new_figure(draw_samples, map_layout(fit, annotation, colours, call))
}

draw_samples <- function(layout, page) {
  legends <- c(
    bar_legends(layout$colourings, pch = 16),
    if (any(layout$doubtful)) {
      list(new_legend("Stability", stability_labels, frame_colour, c(16, 1)))
    }
  )
  page <- draw_keys(draw_note(layout$note, page), legends = legends)
  panels <- expand.grid(view = seq_along(layout$views), bar = seq_along(layout$colourings))
  boxes <- tile_boxes(page, nrow(panels), 1)
  for (i in seq_along(boxes)) {
    bar <- layout$colourings[[panels$bar[i]]]
    title <- if (length(layout$colourings) > 1) bar$title
    open_view(layout$views[[panels$view[i]]], layout, title, boxes[[i]])
    draw_view(layout$views[[panels$view[i]]], bar, layout)
  }
}

# A map's coordinates mean nothing, so it has no ticks. A panel is at most a third longer than wide.
open_view <- function(view, layout, title, box) {
  size <- c(diff(box$x), diff(box$y))
  spare <- pmax(size - rev(size) * if (layout$axes) 1.35 else 1.1, 0) / 2
  box <- inset(box, left = spare[1], right = spare[1], bottom = spare[2], top = spare[2])
  if (!is.null(title)) box <- inset(box, top = lines_high(1))
  limits <- lapply(c("x", "y"), function(axis) {
    padded_range(c(view[[axis]], view$labels[[axis]]), 0.02 + layout$radius)
  })
  if (layout$axes) {
    open_chart(box, limits[[1]], limits[[2]], view$titles[1], view$titles[2])
    draw_axis(1)
  } else {
    panel <- inset(box, lines_high(0.4), left = lines_high(1.3), bottom = lines_high(1.3))
    open_box(panel, limits[[1]], limits[[2]])
    margin_text(view$titles[1], 1, 0.2, diff(panel$x))
    margin_text(view$titles[2], 2, 0.2, diff(panel$y))
    draw_frame()
  }
  if (!is.null(title)) margin_text(title, 3, 0.2, graphics::par("pin")[1], font = 2)
}

draw_view <- function(view, bar, layout) {
  count <- length(view$x)
  # The labels' radius in inches, and the `cex` at which a round symbol has a radius of one inch.
  radius <- layout$radius * min(c(diff(range(view$x)), diff(range(view$y))) / graphics::xyinch())
  inch <- 1 / lines_high(0.1875)
  size <- radius * clamp(9 / sqrt(count), 0.07, 0.4)
  graphics::points(
    view$x, view$y,
    col = grDevices::adjustcolor(bar_colours(bar), if (count > 1000) 0.75 else 0.9),
    pch = ifelse(layout$doubtful, 1, 16), cex = min(size * inch, 1.5)
  )
  labels <- view$labels
  if (nrow(labels) > 0) {
    radius <- min(radius, lines_high(0.6))
    graphics::segments(labels$x0, labels$y0, labels$x, labels$y, col = "grey15", lwd = 0.6)
    graphics::points(
      labels$x, labels$y,
      pch = 21, cex = radius * inch, col = labels$colour, bg = "white", lwd = 1.2
    )
    cex <- max(radius / lines_high(0.62), least_cex())
    graphics::text(labels$x, labels$y, labels$cluster, font = 2, cex = cex)
  }
}
