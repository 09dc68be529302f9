ggplot_components <- function(fit, components = NULL, annotation = NULL, colours = NULL, call) {
  if (length(components) > 2) {
    abort_expected(components, "one or two numbers", "components", call)
  }
  components <- components %||% seq_len(min(ncol(fitted_components(fit, call)), 2))
  ggplot_samples(components_layout(fit, components, annotation, colours, call), call)
}

ggplot_map <- function(fit, annotation = NULL, colours = NULL, call) {
  ggplot_samples(map_layout(fit, annotation, colours, call), call) +
    ggplot2::theme(
      axis.text = ggplot2::element_blank(), axis.ticks = ggplot2::element_blank(), aspect.ratio = 1
    )
}

ggplot_samples <- function(layout, call) {
  count <- length(layout$colourings)
  if (count > 1) {
    abort(c(
      "A ggplot has one colour scale, so give one {.arg annotation} to colour by, not {count}.",
      i = "{.fn plot} draws a panel for each."
    ), "argument", call)
  }
  view <- layout$views[[1]]
  bar <- layout$colourings[[1]]
  points <- data.frame(
    x = view$x, y = view$y, class = bar$classes,
    stability = factor(layout$doubtful, c(FALSE, TRUE), stability_labels)
  )

  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$class, shape = .data$stability),
      alpha = 0.8, size = clamp(30 / sqrt(nrow(points)), 0.3, 2.2)
    ) +
    label_layers(view$labels) +
    bar_colour_scale(bar) +
    ggplot2::scale_shape_manual(
      values = c(16, 1), drop = FALSE, guide = if (any(layout$doubtful)) "legend" else "none"
    ) +
    ggplot2::labs(
      x = view$titles[1], y = view$titles[2], colour = bar$title, shape = "Stability",
      caption = caption(layout$note)
    ) +
    plain_theme()
}

label_layers <- function(labels) {
  if (nrow(labels) > 0) {
    list(
      ggplot2::geom_segment(
        ggplot2::aes(xend = .data$x0, yend = .data$y0), labels,
        colour = "grey15", linewidth = 0.2
      ),
      ggplot2::geom_point(
        data = labels, shape = 21, size = 5.5, fill = "white", colour = labels$colour
      ),
      ggplot2::geom_text(ggplot2::aes(label = .data$cluster), labels, size = 2.8, fontface = 2)
    )
  }
}

bar_colour_scale <- function(bar) {
  if (!is.null(bar$scale)) {
    return(ggplot2::scale_colour_gradientn(
      colours = bar$scale$colours, limits = bar$scale$limits, breaks = bar$ticks,
      labels = bar$labels, na.value = missing_colour
    ))
  }
  ggplot2::scale_colour_manual(
    values = bar$colours, drop = FALSE, na.value = missing_colour,
    guide = ggplot2::guide_legend(order = 1, override.aes = list(size = 2.5, alpha = 1))
  )
}
