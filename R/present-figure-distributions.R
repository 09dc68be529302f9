# The variables' distributions by cluster: in pairs, and one at a time under their fitted densities.

classification_layout <- function(fit, variables = NULL, call = rlang::caller_env()) {
  columns <- choose_variables(fit, variables, most = 5, limit = 20, call)
  members <- cluster_rows(fit)
  rows <- thinned_rows(fit, 3000)
  points <- model_values(fit, columns, rows)
  list(
    columns = columns, names = variable_labels(fit)[columns], G = fit$G,
    points = points, clusters = fit$classification[rows],
    margins = Map(marginal_density, list(fit), columns, split(points, col(points))),
    correlations = lapply(members, function(rows) observed_correlation(fit, rows, columns)),
    note = c(
      subset_note(length(columns), fit$d, "variables"), subset_note(length(rows), fit$n, "rows")
    )
  )
}

density_layout <- function(fit, variables = NULL, call = rlang::caller_env()) {
  columns <- choose_variables(fit, variables, most = 6, limit = 100, call)
  rows <- thin(seq_len(fit$n), 100000)
  values <- model_values(fit, columns, rows)
  weights <- fit$weights[rows] %||% rep(1, length(rows))
  panels <- Map(
    function(j, x, name) c(marginal_density(fit, j, x), histogram(x, weights), name = name),
    columns, split(values, col(values)), variable_labels(fit)[columns]
  )
  list(panels = panels, G = fit$G, note = c(
    subset_note(length(columns), fit$d, "variables"), subset_note(length(rows), fit$n, "rows")
  ))
}

# Each cluster's fitted density of variable j, times its proportion, at points `x` that span its
# `values`.
marginal_density <- function(fit, j, values) {
  mean <- fit$parameters$mean[j, ]
  scale <- sqrt(total_variance(fit)[j, ])
  limits <- padded_range(values, 0.1)
  # Points around each mean catch a cluster that is narrower than the even grid's step.
  x <- c(seq(limits[1], limits[2], length.out = 200), mean + outer(scale, seq(-4, 4, by = 0.2)))
  x <- sort(x[x >= limits[1] & x <= limits[2]])
  components <- vapply(seq_len(fit$G), function(k) {
    fit$parameters$pro[k] * stats::dt((x - mean[k]) / scale[k], fit$parameters$nu) / scale[k]
  }, x)
  list(x = x, components = components)
}

histogram <- function(values, weights) {
  weights <- weights[!is.na(values)]
  values <- values[!is.na(values)]
  bins <- clamp(ceiling(1.5 * sqrt(length(values))), 5, 60)
  breaks <- seq(min(values), max(values), length.out = bins + 1)
  bin <- factor(findInterval(values, breaks, all.inside = TRUE), seq_len(bins))
  mass <- vapply(split(weights, bin), sum, 0, USE.NAMES = FALSE)
  list(breaks = breaks, density = mass / sum(mass) / diff(breaks))
}

classification_figure <- function(fit, variables = NULL, call) {
  new_figure(draw_classification, classification_layout(fit, variables, call))
}

draw_classification <- function(layout, page) {
  page <- draw_keys(draw_note(layout$note, page), legends = list(cluster_legend(layout$G)))
  size <- length(layout$columns)
  limits <- lapply(layout$margins, function(margin) range(margin$x))
  ticks <- lapply(limits, inner_ticks)
  left <- text_width(unlist(lapply(ticks[-1], tick_labels)), 0.9) + lines_high(0.6)
  cells <- grid_boxes(inset(page, left = left, bottom = lines_high(1.1)), size, size)

  for (i in seq_len(size)) {
    for (j in seq_len(size)) {
      box <- inset(cells[[(i - 1) * size + j]], lines_high(0.12))
      open_box(box, limits[[j]], if (i > j) limits[[i]] else 0:1)
      if (i > j) draw_scatter(layout, j, i)
      if (i < j) draw_cluster_correlations(layout, i, j, box)
      if (i == j) draw_diagonal(layout$margins[[i]], layout$names[i], box)
      if (i == size) draw_axis(1, ticks[[j]])
      if (j == 1 && i > 1) draw_axis(2, ticks[[i]])
      draw_frame()
    }
  }
}

draw_scatter <- function(layout, x, y) {
  count <- nrow(layout$points)
  colours <- grDevices::adjustcolor(cluster_colours(layout$G), if (count > 500) 0.5 else 0.8)
  graphics::points(
    layout$points[, x], layout$points[, y],
    col = colours[layout$clusters], pch = cluster_symbols(layout$G)[layout$clusters],
    cex = clamp(10 * sqrt(min(graphics::par("pin")) / count), 0.35, 1.1)
  )
}

draw_diagonal <- function(margin, name, box) {
  draw_components(margin$x, margin$components * 0.72 / max(margin$components))
  fitted_text(mean(range(margin$x)), 0.87, name, 0.95 * diff(box$x))
}

draw_cluster_correlations <- function(layout, i, j, box) {
  values <- vapply(layout$correlations, function(correlation) correlation[i, j], 0)
  values[is.nan(values)] <- NA
  labels <- paste0(seq_along(values), ": r = ", format(round(values, 2), nsmall = 2, trim = TRUE))
  step <- min(lines_high(1), 0.9 * diff(box$y) / layout$G)
  cex <- min(step / lines_high(0.9), 0.85 * diff(box$x) / text_width("0: r = -0.00"), 1)
  y <- 0.5 - (seq_along(values) - (layout$G + 1) / 2) * step / diff(box$y)
  x <- mean(graphics::par("usr")[1:2]) - graphics::strwidth("0: r = -0.00", cex = cex) / 2
  graphics::text(x, y, labels, col = cluster_colours(layout$G), cex = cex, adj = 0)
}

density_figure <- function(fit, variables = NULL, call) {
  new_figure(draw_density, density_layout(fit, variables, call))
}

draw_density <- function(layout, page) {
  legends <- list(
    cluster_legend(layout$G, pch = 15),
    new_legend("Density", c("Mixture", "Data"), c("black", "grey85"))
  )
  page <- draw_keys(draw_note(layout$note, page), legends = legends)
  cells <- tile_boxes(page, length(layout$panels), aspect = 1.3)
  for (i in seq_along(cells)) {
    panel <- layout$panels[[i]]
    mixture <- rowSums(panel$components)
    ylim <- c(0, 1.05 * max(mixture, panel$density))
    open_chart(cells[[i]], range(panel$x), ylim, panel$name, "Density")
    graphics::rect(
      utils::head(panel$breaks, -1), 0, panel$breaks[-1], panel$density,
      col = "grey85", border = "white", lwd = 0.5
    )
    draw_components(panel$x, panel$components)
    graphics::lines(panel$x, mixture, lwd = 1.3)
    draw_axis(1)
    draw_frame()
  }
}

draw_components <- function(x, components) {
  colours <- cluster_colours(ncol(components))
  for (k in seq_along(colours)) {
    fill <- grDevices::adjustcolor(colours[k], 0.2)
    graphics::polygon(c(x, rev(range(x))), c(components[, k], 0, 0), col = fill, border = NA)
    graphics::lines(x, components[, k], col = colours[k], lwd = 1.2)
  }
}
