# The colour scales and legends at the right edge of a figure.

# `pch` and `colours` go with `labels`. A `ramp` of colours takes the place of the first symbols,
# those whose `pch` is NA.
new_legend <- function(title, labels, colours, pch = 15, ramp = NULL) {
  along <- function(values) rep_len(values, length(labels))
  list(
    title = title, labels = one_line(labels), colours = along(colours), pch = along(pch),
    ramp = ramp
  )
}

cluster_legend <- function(G, pch = cluster_symbols(G)) {
  new_legend("Cluster", seq_len(G), cluster_colours(G), pch)
}

# `gaps` says that the heatmap itself has missing cells.
bar_legends <- function(bars, gaps = FALSE, pch = 15) {
  c(lapply(bars, bar_legend, pch), if (gaps) list(new_legend("Missing", "NA", missing_colour)))
}

bar_legend <- function(bar, pch) {
  gap <- missing_label(bar)
  if (is.null(bar$scale)) {
    return(new_legend(bar$title, c(bar$labels, gap), c(bar$colours, missing_colour), pch))
  }
  ramp <- scale_colours(seq(max(bar$ticks), min(bar$ticks), length.out = 100), bar$scale)
  pch <- c(rep(NA, length(bar$ticks)), pch)
  new_legend(bar$title, c(rev(bar$labels), gap), missing_colour, pch, ramp)
}

# Stacks a colour scale and legends down the right edge, in up to three columns if they are long,
# and returns the rest of the page.
draw_keys <- function(page, scale = NULL, legends = list()) {
  plan <- plan_keys(page, scale, legends)
  left <- page$x[2] - sum(plan$widths)
  columns <- spans(c(left, page$x[2]), plan$widths, 0)
  for (i in seq_along(plan$keys)) {
    box <- inset(list(x = columns[[plan$column[i]]], y = page$y), top = plan$top[i] * plan$step)
    draw <- if (is.null(plan$keys[[i]]$limits)) draw_legend else draw_scale
    draw(plan$keys[[i]], box, plan$step)
  }
  inset(page, right = sum(plan$widths) + lines_high(0.8))
}

keys_width <- function(page, scale = NULL, legends = list()) {
  sum(plan_keys(page, scale, legends)$widths)
}

# Each of the `keys` has a `column` and a `top`, counted in lines that are `step` inches apart.
plan_keys <- function(page, scale, legends) {
  room <- max(diff(page$y) %/% lines_high(0.68), 12)
  keys <- c(if (!is.null(scale)) list(scale), flatten(lapply(legends, cut_legend, room - 2)))
  lines <- vapply(keys, function(key) if (is.null(key$limits)) length(key$labels) + 1.8 else 9, 0)
  column <- fill_columns(lines, room)
  while (max(column, 1) > 3) column <- fill_columns(lines, room <- room + 1)
  step <- min(lines_high(0.95), diff(page$y) / max(1, rowsum(lines, column)))
  cex <- max(step / lines_high(1.05), least_cex())
  widths <- vapply(split(keys, column), function(keys) {
    labels <- unlist(lapply(keys, function(key) key$labels %||% tick_labels(scale_ticks(key))))
    titles <- text_width(vapply(keys, `[[`, "", "title"), cex, font = 2)
    min(1.06 * max(titles + step / 3, text_width(labels, cex) + 1.6 * step), diff(page$x) / 5)
  }, 0)
  list(
    keys = keys, column = column, top = stats::ave(lines, column, FUN = cumsum) - lines,
    step = step, widths = widths * min(1, 0.38 * diff(page$x) / sum(widths))
  )
}

# A legend of more than `most` entries goes on, without its title, in the next column.
cut_legend <- function(legend, most) {
  count <- length(legend$labels)
  parts <- split(seq_len(count), ceiling(seq_len(count) * ceiling(count / most) / count))
  lapply(parts, function(at) {
    title <- if (at[1] == 1) legend$title else ""
    new_legend(title, legend$labels[at], legend$colours[at], legend$pch[at], legend$ramp)
  })
}

fill_columns <- function(lines, room) {
  column <- rep(1, length(lines))
  for (i in seq_along(lines)[-1]) {
    used <- sum(lines[which(column[seq_len(i - 1)] == column[i - 1])])
    column[i] <- column[i - 1] + (used + lines[i] > room)
  }
  column
}

draw_key_title <- function(title, box, step) {
  open_box(box)
  cex <- step / lines_high(1.05)
  fitted_text(box$x[1], box$y[2] - step / 2, title, diff(box$x), cex, font = 2, adj = 0)
}

draw_scale <- function(scale, box, step) {
  draw_key_title(scale$title, box, step)
  bar <- new_box(box$x[1], box$x[1] + 0.85 * step, box$y[2] - 8 * step, box$y[2] - 1.8 * step)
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
  ticks <- scale_ticks(scale)
  cex <- max(step / lines_high(1.05), least_cex())
  draw_names(list(text = tick_labels(ticks), cex = cex), 4, ticks)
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
  # Long labels are worth more whole than large.
  room <- diff(box$x) - step * 1.1
  cex <- min(cex, max(room / text_width(legend$labels), least_cex()))
  fitted_text(box$x[1] + step * 1.1, y, legend$labels, room, cex, adj = 0)
  if (!is.null(legend$ramp)) {
    open_box(list(x = box$x[1] + step * c(0.1, 0.7), y = range(y[is.na(legend$pch)])))
    draw_cells(matrix(legend$ramp))
  }
}
