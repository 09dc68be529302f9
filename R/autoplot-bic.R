ggplot_bic <- function(x, over = NULL, call) {
  layout <- bic_layout(x, over, call)
  styles <- layout$styles
  points <- layout$points
  points$model <- factor(points$model, styles$model)
  points$over <- factor(points$over, names(layout$titles), layout$titles)
  joined <- stats::ave(points$x, points$over, points$model, FUN = length) > 1
  # Facets share one kind of scale, so numbers are levels like the names of the loadings.
  points$label <- factor(points$label, unique(points$label[order(points$x)]))
  # The lines may lack some models. Scales with the same limits still share one legend.
  by_model <- function(values) stats::setNames(values, styles$model)
  mapping <- ggplot2::aes(.data$label, .data$score, colour = .data$model, group = .data$model)

  ggplot2::ggplot(points, mapping) +
    (if (any(joined)) ggplot2::geom_line(data = points[joined, ], alpha = 0.6)) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$model, alpha = .data$dropped), size = 1.8) +
    ggplot2::geom_point(data = points[points$best, ], colour = "black", shape = 1, size = 5) +
    ggplot2::facet_wrap("over", scales = "free", strip.position = "bottom") +
    ggplot2::scale_x_discrete(breaks = spaced_levels) +
    ggplot2::scale_colour_manual(values = by_model(styles$colour), limits = styles$model) +
    ggplot2::scale_shape_manual(values = by_model(styles$pch), limits = styles$model) +
    ggplot2::scale_alpha_manual(values = c("FALSE" = 1, "TRUE" = 0.35), guide = "none") +
    ggplot2::labs(
      x = NULL, y = layout$criterion, colour = "Model", shape = "Model",
      caption = paste(layout$note, collapse = "\n")
    ) +
    ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(), strip.background = ggplot2::element_blank(),
      strip.placement = "outside", strip.text = ggplot2::element_text(size = ggplot2::rel(1)),
      legend.key.height = ggplot2::unit(0.8, "lines")
    )
}

spaced_levels <- function(levels) levels[seq(1, length(levels), by = ceiling(length(levels) / 10))]
