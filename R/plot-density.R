density_figure <- function(fit, variables = NULL, call) {
  new_figure(draw_density, density_layout(fit, variables, call))
}

density_layout <- function(fit, variables = NULL, call = rlang::caller_env()) {
  columns <- choose_variables(fit, variables, most = 6, limit = 100, call)
  panels <- Map(
    function(j, name) c(marginal_density(fit, j), histogram(fit, j), name = name),
    columns, variable_labels(fit)[columns]
  )
  list(panels = panels, G = fit$G, note = subset_note(length(columns), fit$d, "variables"))
}

# Each cluster's fitted density of variable j, times its proportion, at the points `x`.
marginal_density <- function(fit, j) {
  mean <- fit$parameters$mean[j, ]
  sd <- sqrt(total_variance(fit)[j, ])
  limits <- padded_range(fit$data[, j], 0.1)
  # Points around each mean catch a cluster that is narrower than the even grid's step.
  x <- c(seq(limits[1], limits[2], length.out = 200), mean + outer(sd, seq(-4, 4, by = 0.2)))
  x <- sort(x[x >= limits[1] & x <= limits[2]])
  components <- vapply(seq_len(fit$G), function(k) {
    fit$parameters$pro[k] * stats::dnorm(x, mean[k], sd[k])
  }, x)
  list(x = x, components = components)
}

histogram <- function(fit, j) {
  seen <- !is.na(fit$data[, j])
  values <- fit$data[seen, j]
  weights <- fit$weights[seen] %||% rep(1, length(values))
  bins <- clamp(ceiling(1.5 * sqrt(length(values))), 5, 60)
  breaks <- seq(min(values), max(values), length.out = bins + 1)
  bin <- factor(findInterval(values, breaks, all.inside = TRUE), seq_len(bins))
  mass <- vapply(split(weights, bin), sum, 0, USE.NAMES = FALSE)
  list(breaks = breaks, density = mass / sum(mass) / diff(breaks))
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
