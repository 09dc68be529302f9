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
