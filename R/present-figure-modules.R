# The modules' scores and their tightness, cluster by cluster.

no_modules <- "No variables move together beyond chance, so there are no modules."

# NULL if there are no modules. The boxes stand for all rows, and the points for `rows`.
modules_layout <- function(fit, modules = NULL, call = rlang::caller_env()) {
  members <- module_members(fit, modules %||% geneModules(fit), call)
  count <- length(unique(members$module))
  if (count == 0) {
    return(NULL)
  }
  members <- first_modules(members, if (fit$G > 12) 8 else 16)
  scores <- member_scores(fit, members, call = call)
  rows <- thinned_rows(fit, 1500)
  list(
    scores = scores, clusters = cluster_factor(fit$classification, fit$G), rows = rows,
    x = jittered(fit$classification[rows]),
    titles = paste("Module", one_line(unique(members$module))), hubs = module_hubs(fit, members),
    note = c(
      subset_note(ncol(scores), count, "modules"),
      subset_note(length(rows), fit$n, "samples as points")
    )
  )
}

# NULL if there are no modules. The matrices have a row for each module and a column for each
# cluster.
tightness_layout <- function(fit, modules = NULL, call = rlang::caller_env()) {
  members <- module_members(fit, modules %||% geneModules(fit), call)
  count <- length(unique(members$module))
  if (count == 0) {
    return(NULL)
  }
  members <- first_modules(members, 30)
  table <- member_tightness(fit, members, call = call)
  cells <- function(values) matrix(values, ncol = fit$G, byrow = TRUE)
  list(
    values = cells(table$tightness), specific = cells(table$specific), sizes = table$n[1:fit$G],
    modules = one_line(unique(members$module)), hubs = module_hubs(fit, members),
    scale = new_scale("Tightness", 0:1, diverging = FALSE),
    note = c(
      subset_note(length(unique(members$module)), count, "modules"),
      "Mean correlation between members",
      if (any(table$specific)) "Outlined: clearly tighter than in the other clusters"
    )
  )
}

# Such as "CD3D (25)": the hub and the size.
module_hubs <- function(fit, members) {
  labels <- by_module(variable_labels(fit)[members$column], members)
  vapply(labels, function(x) paste0(x[1], " (", format_count(length(x)), ")"), "")
}

first_modules <- function(members, most) {
  members[members$module %in% utils::head(unique(members$module), most), ]
}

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
