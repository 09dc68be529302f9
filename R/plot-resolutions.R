resolutions_figure <- function(fit, call) {
  new_figure(draw_resolutions, resolutions_layout(fit))
}

draw_resolutions <- function(layout, page) {
  count <- length(layout$tried)
  ylim <- c(count + 0.4, 0.6)
  page <- inset(page, left = lines_high(2.8), bottom = lines_high(2.6), right = lines_high(0.5))
  sizes <- c(4, rep(1, length(layout$curves)))
  boxes <- lapply(spans(page$x, sizes, lines_high(0.9)), function(x) list(x = x, y = page$y))

  open_box(boxes[[1]], 0:1, ylim)
  draw_splits(layout, half = min(0.2, lines_high(0.5) * count / diff(page$y)))
  cex <- min(0.95, diff(page$y) / count / lines_high(0.8))
  graphics::mtext(
    layout$tried, 2, 0.3,
    at = seq_len(count), las = 1, cex = cex * graphics::par("cex"),
    font = 1 + seq_len(count) %in% layout$chosen
  )
  margin_text("Number of clusters (G)", 2, 1.8, diff(page$y))
  title <- paste("Samples, coloured by their cluster at G =", layout$G)
  margin_text(title, 1, 1.5, diff(boxes[[1]]$x))
  curves <- layout$curves
  for (i in seq_along(curves)) {
    draw_resolution_curve(curves[[i]], names(curves)[i], layout$chosen, boxes[[i + 1]], ylim)
  }
}

# `half` is half of a bar's height.
draw_splits <- function(layout, half) {
  colours <- cluster_colours(layout$G)[layout$clusters]
  along <- seq(0, 1, length.out = 16)
  eased <- (1 - cospi(along)) / 2
  for (i in seq_along(layout$flows)) {
    flows <- layout$flows[[i]]
    left <- outer(1 - eased, flows$start) + outer(eased, flows$to)
    right <- sweep(left, 2, flows$end - flows$start, "+")[rev(seq_along(along)), , drop = FALSE]
    y <- i + half + (1 - 2 * half) * c(along, rev(along), NA)
    graphics::polygon(
      rbind(left, right, NA)[TRUE], rep(y, nrow(flows)),
      col = grDevices::adjustcolor(colours, 0.3)[flows$colour], border = NA
    )
  }
  for (i in seq_along(layout$levels)) {
    pieces <- layout$levels[[i]]
    bars <- function(start, end, ...) graphics::rect(start, i - half, end, i + half, ...)
    bars(pieces$start, pieces$end, col = colours[pieces$colour], border = NA)
    bars(
      tapply(pieces$start, pieces$place, min), tapply(pieces$end, pieces$place, max),
      border = "grey15", lwd = if (i %in% layout$chosen) 1.8 else 0.6, xpd = TRUE
    )
  }
  if (!is.na(layout$chosen)) {
    own <- layout$levels[[layout$chosen]]
    cex <- min(0.8, 2 * half / abs(graphics::strheight("0")) / 1.15)
    labels <- layout$clusters[own$colour]
    fits <- graphics::strwidth(labels, cex = cex, font = 2) < own$end - own$start
    graphics::text(
      (own$start + own$end) / 2, layout$chosen, ifelse(fits & cex >= least_cex(), labels, ""),
      cex = cex, font = 2, col = ink_on(colours[own$colour])
    )
  }
}

draw_resolution_curve <- function(values, title, chosen, box, ylim) {
  open_box(box, padded_range(values, 0.15), ylim)
  graphics::abline(h = seq_along(values), col = "grey92")
  graphics::lines(values, seq_along(values), col = frame_colour)
  is_chosen <- seq_along(values) %in% chosen
  graphics::points(
    values, seq_along(values),
    pch = 21, bg = ifelse(is_chosen, "black", "white"), cex = ifelse(is_chosen, 1.5, 0.9)
  )
  draw_axis(1, range(inner_ticks(graphics::par("usr")[1:2])), gap.axis = 0.25)
  margin_text(title, 1, 1.5, diff(box$x))
  draw_frame()
}
