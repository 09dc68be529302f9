bic_figure <- function(x, over = NULL, ylim = NULL, call) {
  if (!is.null(ylim) && !(is.numeric(ylim) && length(ylim) == 2 && rises(ylim))) {
    abort("{.arg ylim} must be two finite numbers, the lower one first.", "argument", call)
  }
  new_figure(draw_bic, c(bic_layout(x, over, call), list(ylim = ylim)))
}

rises <- function(limits) all(is.finite(limits)) && limits[1] < limits[2]

draw_bic <- function(layout, page) {
  styles <- layout$styles
  legend <- new_legend("Model", styles$model, styles$colour, styles$pch)
  page <- draw_keys(draw_note(layout$note, page), legends = list(legend))
  cells <- tile_boxes(page, length(layout$titles), aspect = 1.1)
  for (i in seq_along(cells)) {
    points <- layout$points[layout$points$over == names(layout$titles)[i], ]
    ylim <- layout$ylim %||% padded_range(points$score)
    open_bic_chart(cells[[i]], points, ylim, layout$titles[[i]], layout$criterion)
    draw_bic_curves(points, styles)
  }
}

open_bic_chart <- function(box, points, ylim, xlab, ylab) {
  x <- unique(points$x)
  if (!points$over[1] %in% c("G", "q")) {
    open_chart(box, range(x) + c(-0.5, 0.5), ylim, xlab, ylab)
    draw_axis(1, x, FALSE)
    margin_text(unique(points$label), 1, 0.25, graphics::par("pin")[1] / length(x), 0.9, at = x)
  } else if (max(x) > 20 * min(x)) {
    # The search takes q upwards in growing steps.
    open_chart(box, exp(padded_range(log(x))), ylim, xlab, ylab, log = "x")
    draw_axis(1)
  } else {
    open_chart(box, padded_range(x, 0.07), ylim, xlab, ylab)
    draw_axis(1, whole_ticks(x))
  }
}

draw_bic_curves <- function(points, styles) {
  for (i in seq_len(nrow(styles))) {
    curve <- points[points$model == styles$model[i], ]
    shades <- c(styles$colour[i], grDevices::adjustcolor(styles$colour[i], 0.35))
    graphics::lines(curve$x, curve$score, col = shades[1 + all(curve$dropped)], lwd = 0.8)
    graphics::points(curve$x, curve$score, col = shades[1 + curve$dropped], pch = styles$pch[i])
  }
  graphics::points(points$x[points$best], points$score[points$best], cex = 2.4, lwd = 1.2)
}
