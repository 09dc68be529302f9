resolutions_figure <- function(fit, annotation = NULL, colours = NULL, call) {
  new_figure(draw_resolutions, resolutions_layout(fit, annotation, colours, call))
}

draw_resolutions <- function(layout, page) {
  count <- length(layout$tried)
  ylim <- c(count + 0.3, 0.4)
  if (!is.null(layout$keys)) page <- draw_keys(page, legends = bar_legends(layout$keys))
  page <- inset(page, left = lines_high(2.8), bottom = lines_high(2.6), right = lines_high(0.5))
  trees <- length(layout$trees)
  sizes <- c(rep(6 / trees, trees), rep(1, length(layout$curves)))
  boxes <- lapply(spans(page$x, sizes, lines_high(0.9)), function(x) list(x = x, y = page$y))

  half <- min(0.16, lines_high(0.5) * count / diff(page$y))
  for (i in seq_len(trees)) {
    open_box(boxes[[i]], 0:1, ylim)
    draw_splits(layout$trees[[i]], half)
    draw_cluster_bars(layout$numbers, layout$chosen, half)
    title <- if (trees > 1) layout$trees[[i]]$title else layout$xlab
    margin_text(title, 1, if (trees > 1) 0.3 else 1.5, diff(boxes[[i]]$x))
  }
  open_box(boxes[[1]], 0:1, ylim)
  cex <- min(0.95, diff(page$y) / count / lines_high(0.8))
  graphics::mtext(
    layout$tried, 2, 0.3,
    at = seq_len(count), las = 1, cex = cex * graphics::par("cex"),
    font = 1 + seq_len(count) %in% layout$chosen
  )
  margin_text("Number of clusters (G)", 2, 1.8, diff(page$y))
  curves <- layout$curves
  for (i in seq_along(curves)) {
    draw_resolution_curve(curves[[i]], names(curves)[i], layout$chosen, boxes[[trees + i]], ylim)
  }
}

# `half` is half of a bar's height.
draw_splits <- function(tree, half) {
  along <- seq(0, 1, length.out = 16)
  eased <- (1 - cospi(along)) / 2
  for (i in seq_along(tree$flows)) {
    flows <- tree$flows[[i]]
    left <- outer(1 - eased, flows$start) + outer(eased, flows$to)
    right <- sweep(left, 2, flows$end - flows$start, "+")[rev(seq_along(along)), , drop = FALSE]
    y <- i + half + (1 - 2 * half) * c(along, rev(along), NA)
    graphics::polygon(
      rbind(left, right, NA)[TRUE], rep(y, nrow(flows)),
      col = grDevices::adjustcolor(tree$palette[flows$colour], 0.3), border = NA
    )
  }
  for (i in seq_along(tree$levels)) {
    pieces <- tree$levels[[i]]
    colours <- tree$palette[pieces$colour]
    graphics::rect(pieces$start, i - half, pieces$end, i + half, col = colours, border = NA)
  }
}

# Outlines each cluster, and writes its number above it, as large as the neighbours in its row
# allow.
draw_cluster_bars <- function(numbers, chosen, half) {
  own <- numbers$level %in% chosen
  graphics::rect(
    numbers$start, numbers$level - half, numbers$end, numbers$level + half,
    border = "grey15", lwd = ifelse(own, 1.8, 0.6), xpd = TRUE
  )
  tallest <- min(0.8, 0.7 * (1 - 2 * half) / abs(graphics::strheight("0")))
  for (row in split(numbers, numbers$level)) {
    x <- (row$start + row$end) / 2
    widths <- graphics::strwidth(row$cluster, font = 2)
    cex <- min(tallest, 0.85 * diff(x) / ((widths[-1] + widths[-nrow(row)]) / 2))
    if (cex >= 0.75 * least_cex()) {
      graphics::text(
        x, row$level - half, row$cluster,
        cex = cex, font = 1 + row$level %in% chosen, adj = c(0.5, -0.3), xpd = TRUE
      )
    }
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
