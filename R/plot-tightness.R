tightness_figure <- function(fit, modules = NULL, call) {
  layout <- tightness_layout(fit, modules, call)
  if (is.null(layout)) empty_figure(no_modules) else new_figure(draw_tightness, layout)
}

draw_tightness <- function(layout, page) {
  values <- layout$values
  gaps <- if (anyNA(values)) list(new_legend("Too few", "NA", missing_colour))
  page <- draw_keys(draw_note(layout$note, page), layout$scale, gaps)
  pitch <- min((diff(page$y) - lines_high(3.5)) / nrow(values), lines_high(7))
  hubs <- fit_names(layout$hubs, pitch, diff(page$x) / 3)
  body <- inset(
    page,
    left = lines_high(1.7) + text_width(layout$modules), right = hubs$depth, top = lines_high(3.2)
  )
  body <- inset(body, bottom = diff(body$y) - pitch * nrow(values))
  open_box(body, c(0, ncol(values)), c(nrow(values), 0))

  x <- col(values) - 0.5
  y <- row(values) - 0.5
  colours <- scale_colours(values, layout$scale)
  graphics::rect(x - 0.5, y - 0.5, x + 0.5, y + 0.5, col = colours, border = "white")
  own <- layout$specific
  if (any(own)) {
    graphics::rect(
      x[own] - 0.5, y[own] - 0.5, x[own] + 0.5, y[own] + 0.5,
      lwd = 2, ljoin = "mitre", xpd = TRUE
    )
  }
  width <- diff(body$x) / ncol(values)
  cex <- min(0.9, 0.9 * width / text_width("-0.00"), pitch / lines_high(0.9))
  if (cex >= least_cex()) {
    labels <- ifelse(is.na(values), "", sprintf("%.2f", round(values, 2) + 0))
    graphics::text(x, y, labels, cex = cex, col = ink_on(colours), font = 1 + own)
  }

  draw_names(hubs, 4)
  draw_names(fit_names(layout$modules, pitch, diff(page$x)), 2)
  margin_text(seq_len(ncol(values)), 3, 1, width, at = x[1, ], font = 2)
  sizes <- paste("n =", format_count(layout$sizes))
  if (text_width(sizes, 0.95) > width) sizes <- format_count(layout$sizes)
  margin_text(sizes, 3, 0.15, width, 0.8, at = x[1, ], col = frame_colour)
  margin_text("Cluster", 3, 2.1, diff(body$x))
  open_box(page)
  fitted_text(page$x[1], mean(body$y), "Module", diff(page$y), srt = 90, adj = c(0.5, 1))
}
