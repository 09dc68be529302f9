ggplot_components <- function(fit, components = NULL, annotation = NULL, call) {
  if (length(components) > 2) {
    abort_expected(components, "one or two numbers", "components", call)
  }
  layout <- components_layout(fit, components, annotation, call)
  key <- layout$key %||% list(title = "Cluster", colours = layout$palette)
  points <- data.frame(
    x = unname(layout$scores[, 1]), y = unname(layout$scores[, 2]),
    class = layout$classes %||% cluster_factor(layout$clusters, fit$G),
    stability = factor(layout$doubtful, c(FALSE, TRUE), stability_labels)
  )
  colours <- if (is.null(key$scale)) {
    ggplot2::scale_colour_manual(values = key$colours, drop = FALSE, na.value = missing_colour)
  } else {
    ggplot2::scale_colour_gradientn(
      colours = key$scale$colours, breaks = key$ticks, labels = key$labels,
      na.value = missing_colour
    )
  }

  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$class, shape = .data$stability),
      alpha = 0.8, size = clamp(30 / sqrt(nrow(points)), 0.8, 2.2)
    ) +
    (if (fit$G > 1) {
      centres <- cluster_centres(layout, 1:2)
      ggplot2::geom_label(ggplot2::aes(label = .data$cluster), centres, alpha = 0.8)
    }) +
    colours +
    (if (is.null(key$scale)) {
      ggplot2::guides(colour = ggplot2::guide_legend(order = 1, override.aes = list(size = 2.5)))
    }) +
    ggplot2::scale_shape_manual(
      values = c(16, 1), drop = FALSE, guide = if (any(layout$doubtful)) "legend" else "none"
    ) +
    ggplot2::labs(
      x = colnames(layout$scores)[1], y = colnames(layout$scores)[2], colour = key$title,
      shape = "Stability", caption = caption(layout$note)
    ) +
    plain_theme()
}
