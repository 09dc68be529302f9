# A figure is laid out in inches inside one figure region, not with layout() and
# margins. So it fits any device without "figure margins too large", and it takes
# its place in the user's own par(mfrow).

# `layout` says what is shown and needs no device; `draw(layout, page)` puts it on one.
new_figure <- function(draw, layout) list(draw = draw, layout = layout)

draw_figure <- function(figure, main) {
  old <- graphics::par(c("cex", "mar", "mgp", "tcl", "xlog", "ylog", "usr", "xaxp", "yaxp"))
  on.exit(graphics::par(old))
  graphics::par(mar = rep(0, 4))
  graphics::plot.new()
  # Recorded as a call, so that a resized window measures its labels afresh.
  grDevices::recordGraphics(draw_page(figure, main), list(figure = figure, main = main), topenv())
}

draw_page <- function(figure, main) {
  size <- graphics::par("fin")
  graphics::par(cex = clamp(min(size / c(8, 6.5)), 0.55, 0.85), mgp = c(1.7, 0.4, 0), tcl = -0.25)
  page <- inset(new_box(0, size[1], 0, size[2]), lines_high(0.4))
  if (!is.null(main)) {
    open_box(page)
    fitted_text(mean(page$x), page$y[2], main, diff(page$x), cex = 1.15, font = 2, adj = c(0.5, 1))
    page <- inset(page, 0, top = graphics::strheight(main, "inches", cex = 1.15) + lines_high(0.7))
  }
  figure$draw(figure$layout, page)
}

new_box <- function(left, right, bottom, top) {
  least <- 0.01
  list(x = c(left, max(right, left + least)), y = c(bottom, max(top, bottom + least)))
}

inset <- function(box, all = 0, left = all, right = all, bottom = all, top = all) {
  new_box(box$x[1] + left, box$x[2] - right, box$y[1] + bottom, box$y[2] - top)
}

# Equal cells in reading order.
grid_boxes <- function(box, rows, columns) {
  x <- seq(box$x[1], box$x[2], length.out = columns + 1)
  y <- seq(box$y[2], box$y[1], length.out = rows + 1)
  i <- rep(seq_len(rows), each = columns)
  j <- rep(seq_len(columns), rows)
  Map(new_box, x[j], x[j + 1], y[i + 1], y[i])
}

# The grid that gives `n` cells of a width-to-height `aspect` the most room.
tile_boxes <- function(box, n, aspect) {
  columns <- seq_len(n)
  rows <- ceiling(n / columns)
  best <- which.max(pmin(diff(box$x) / columns / aspect, diff(box$y) / rows))
  grid_boxes(box, rows[best], columns[best])[seq_len(n)]
}

# Makes `box` the plot region. Without limits its coordinates are the figure's inches.
open_box <- function(box, xlim = box$x, ylim = box$y, log = "") {
  region <- c(box$x, box$y) / rep(graphics::par("fin"), each = 2)
  graphics::par(plt = clamp(region, c(0, 0.002), c(0.998, 1)))
  graphics::plot.window(xlim, ylim, log, xaxs = "i", yaxs = "i")
  graphics::clip(xlim[1], xlim[2], ylim[1], ylim[2])
}

# Opens a panel inside `box` with room for a y axis and both titles, and draws those.
# `below` is the number of lines that the labels of the x axis need.
open_chart <- function(box, xlim, ylim, xlab, ylab, log = "", below = 1) {
  ticks <- grDevices::axisTicks(ylim, log = FALSE)
  tick_lines <- text_width(tick_labels(ticks), 0.9) / lines_high(1)
  panel <- inset(
    box, lines_high(0.4),
    left = lines_high(tick_lines + 2), bottom = lines_high(below + 1.6)
  )
  open_box(panel, xlim, ylim, log)
  draw_axis(2, ticks)
  margin_text(xlab, 1, below + 0.5, diff(panel$x))
  margin_text(ylab, 2, tick_lines + 0.9, diff(panel$y))
  draw_frame()
}

draw_axis <- function(side, at = graphics::axTicks(side), labels = tick_labels(at), ...) {
  graphics::axis(
    side, at, labels,
    las = 1, cex.axis = 0.9, lwd = 0, lwd.ticks = 0.75, col.ticks = frame_colour,
    mgp = c(0, if (side %in% c(1, 3)) 0.25 else 0.45, 0), ...
  )
}

draw_frame <- function() graphics::box(col = frame_colour, lwd = 0.75)

tick_labels <- function(at) format(at, trim = TRUE, scientific = 2, digits = 12)

# Limits with a little air, even around a single value.
padded_range <- function(x, by = 0.05) {
  limits <- range(x, finite = TRUE)
  span <- if (diff(limits) > 1e-9 * max(abs(limits))) diff(limits) else max(abs(limits), 1) / 5
  limits + c(-by, by) * span
}

whole_ticks <- function(x) {
  if (min(x) == max(x)) x[1] else unique(round(pretty(x, n = 8)))
}

# Paints a matrix of colours over the open box, first row at the top.
draw_cells <- function(colours) {
  # Some PDF viewers blur a small image, so each cell becomes a block of pixels.
  pixels <- pmin(200, 300 * rev(graphics::par("pin")))
  blocks <- Map(dim(colours), pixels, f = function(n, least) {
    rep(seq_len(n), each = if (n > 1) ceiling(least / n) else 1)
  })
  usr <- graphics::par("usr")
  graphics::rasterImage(
    colours[blocks[[1]], blocks[[2]], drop = FALSE], usr[1], usr[3], usr[2], usr[4],
    interpolate = FALSE
  )
}

# A figure with nothing to show says why, so that a script or a report can go on.
empty_figure <- function(reason) {
  new_figure(function(layout, page) {
    open_box(page)
    fitted_text(mean(page$x), mean(page$y), layout$reason, diff(page$x), col = frame_colour)
  }, list(reason = reason))
}

# The intervals of things of these `sizes` laid along `span`, with `gaps` between them.
spans <- function(span, sizes, gaps) {
  gaps <- rep_len(gaps, length(sizes) - 1)
  lengths <- sizes / sum(sizes) * (abs(diff(span)) - sum(gaps))
  ends <- cumsum(lengths + c(0, gaps))
  Map(function(from, to) sort(span[1] + sign(diff(span)) * c(from, to)), ends - lengths, ends)
}

# A label at the very edge would run into the next panel's.
inner_ticks <- function(limits) {
  inner <- padded_range(limits, -0.08)
  inside <- function(n) Filter(function(at) at >= inner[1] && at <= inner[2], pretty(inner, n))
  if (length(inside(3)) > 1) inside(3) else inside(5)
}

# Writes the sentences of a footnote, if there are any, and returns the rest of the page. A long one
# takes two lines.
draw_note <- function(note, page) {
  if (is.null(note)) {
    return(page)
  }
  long <- text_width(paste(note, collapse = ". "), 0.7) > diff(page$x)
  lines <- split(note, long & seq_along(note) > ceiling(length(note) / 2))
  lines <- vapply(lines, paste, "", collapse = ". ")
  open_box(page)
  y <- page$y[1] + lines_high(0.7) * (length(lines) - seq_along(lines))
  cex <- if (long) 0.7 else 0.85
  fitted_text(page$x[1], y, lines, diff(page$x), cex, adj = c(0, 0), col = frame_colour)
  inset(page, bottom = y[1] - page$y[1] + lines_high(1))
}
