# Colours that colour-blind readers can tell apart, and the keys that explain them.

frame_colour <- "grey35"
missing_colour <- "grey60"

# Okabe and Ito's palette, with its yellow darkened to show on white.
cluster_colours <- function(n) {
  distinct_colours(n, c(
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999",
    "#B8AE1F"
  ))
}

# Paul Tol's muted palette, so that a known class is never mistaken for a cluster.
# A second annotation goes on where the first stopped.
class_colours <- function(n, skip = 0) {
  muted <- c(
    "#332288", "#DDCC77", "#88CCEE", "#882255", "#44AA99", "#CC6677", "#117733", "#AA4499",
    "#999933"
  )
  distinct_colours(n, muted[(seq_along(muted) + skip - 1) %% length(muted) + 1])
}

distinct_colours <- function(n, palette) {
  if (n <= length(palette)) palette[seq_len(n)] else grDevices::hcl.colors(n, "viridis")
}

cluster_symbols <- function(n) rep_len(c(16, 17, 15, 18, 1, 2, 0, 5, 4), n)

# A colour scale. Values beyond `limits` take the colour at that end.
new_scale <- function(title, limits, diverging = TRUE, clipped = FALSE) {
  colours <- if (diverging) {
    grDevices::colorRampPalette(
      c("#0B3D75", "#3079B6", "#9CC9E0", "#FAFAFA", "#F5B08F", "#C8453B", "#760521"),
      space = "Lab"
    )(255)
  } else {
    grDevices::hcl.colors(255, "YlGnBu", rev = TRUE)
  }
  list(title = title, limits = limits, colours = colours, clipped = clipped)
}

scale_colours <- function(values, scale) {
  position <- clamp((values - scale$limits[1]) / diff(scale$limits), 0, 1)
  colours <- scale$colours[1 + round(position * (length(scale$colours) - 1))]
  structure(replace(colours, is.na(values), missing_colour), dim = dim(values))
}

scale_ticks <- function(scale) grDevices::axisTicks(scale$limits, log = FALSE, nint = 4)

# A legend; `pch` and `colours` go with `labels`.
new_legend <- function(title, labels, colours, pch = 15) {
  list(title = title, labels = one_line(labels), colours = colours, pch = pch)
}

cluster_legend <- function(G, pch = cluster_symbols(G)) {
  new_legend("Cluster", seq_len(G), cluster_colours(G), pch)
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
