# The module scores and the components as ggplots, from the layouts of the base figures.

ggplot_modules <- function(fit, modules = NULL, call) {
  layout <- modules_layout(fit, modules, call)
  if (is.null(layout)) {
    return(ggplot2::ggplot() + ggplot2::labs(subtitle = no_modules) + ggplot2::theme_void())
  }
  titles <- paste0(layout$titles, "\n", abridge(layout$hubs, 20))
  long <- function(rows) {
    data.frame(
      cluster = layout$clusters[rows], score = c(layout$scores[rows, ]),
      module = factor(rep(titles, each = length(rows)), titles)
    )
  }
  points <- cbind(long(layout$rows), x = layout$x)

  ggplot2::ggplot(long(seq_len(fit$n)), ggplot2::aes(.data$cluster, .data$score)) +
    # A first layer makes the axis one of clusters, among which the points then take positions.
    ggplot2::geom_blank() +
    ggplot2::geom_point(
      ggplot2::aes(.data$x, colour = .data$cluster), points,
      alpha = 0.6, stroke = 0, size = clamp(15 / sqrt(length(layout$rows)), 0.6, 1.8), na.rm = TRUE
    ) +
    ggplot2::geom_boxplot(fill = NA, outlier.shape = NA, linewidth = 0.3, na.rm = TRUE) +
    ggplot2::facet_wrap("module", scales = "free_y") +
    ggplot2::scale_x_discrete(drop = FALSE) +
    ggplot2::scale_colour_manual(values = subtype_colours(fit$G), drop = FALSE, guide = "none") +
    ggplot2::labs(x = "Cluster", y = "Module score", caption = caption(layout$note)) +
    plain_theme() +
    ggplot2::theme(strip.text = ggplot2::element_text(size = if (length(titles) > 6) 7 else 9))
}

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

caption <- function(note) if (length(note) > 0) paste(note, collapse = "\n")

plain_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid = ggplot2::element_blank(), strip.background = ggplot2::element_blank()
    )
}
