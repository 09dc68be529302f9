components_figure <- function(fit, components = NULL, annotation = NULL, call) {
  new_figure(draw_principal_components, components_layout(fit, components, annotation, call))
}

draw_principal_components <- function(layout, page) {
  legends <- c(
    if (is.null(layout$key)) {
      list(new_legend("Cluster", seq_len(layout$G), layout$palette, 16))
    } else {
      lapply(bar_legends(list(layout$key)), replace, "pch", 16)
    },
    if (any(layout$doubtful)) {
      list(new_legend("Stability", stability_labels, frame_colour, c(16, 1)))
    }
  )
  note <- c(layout$note, if (!is.null(layout$key) && layout$G > 1) "Numbers mark the clusters")
  page <- draw_keys(draw_note(note, page), legends = legends)
  boxes <- tile_boxes(page, length(layout$pairs), 1)
  for (i in seq_along(boxes)) draw_component_pair(layout, layout$pairs[[i]], boxes[[i]])
}

draw_component_pair <- function(layout, pair, box) {
  x <- layout$scores[, pair[1]]
  y <- layout$scores[, pair[2]]
  names <- colnames(layout$scores)[pair]
  open_chart(box, padded_range(x), padded_range(y), names[1], names[2])
  draw_axis(1)
  graphics::points(
    x, y,
    col = grDevices::adjustcolor(layout$colours, if (length(x) > 1000) 0.65 else 0.9),
    pch = ifelse(layout$doubtful, 1, 16),
    cex = clamp(4.5 * min(graphics::par("pin")) / sqrt(length(x)), 0.4, 1.4)
  )
  if (layout$G > 1) {
    centres <- spread_labels(cluster_centres(layout, pair), lines_high(1.25))
    rim <- if (is.null(layout$key)) layout$palette[centres$cluster] else frame_colour
    fill <- grDevices::adjustcolor("white", 0.85)
    graphics::points(centres$x, centres$y, pch = 21, cex = 2.7, col = rim, bg = fill, lwd = 1.3)
    graphics::text(centres$x, centres$y, centres$cluster, font = 2, cex = 0.85)
  }
}

# Pushes labels apart in the open box until they are about `distance` inches from each other.
spread_labels <- function(labels, distance) {
  inch <- graphics::xyinch()
  at <- complex(real = labels$x / inch[1], imaginary = labels$y / inch[2])
  for (pass in 1:30) {
    apart <- outer(at, at, "-")
    at <- at + rowSums(pmax(distance - Mod(apart), 0) * apart / pmax(Mod(apart), 1e-9)) / 3
  }
  replace(labels, c("x", "y"), list(Re(at) * inch[1], Im(at) * inch[2]))
}
