#' A biclustering as a ggplot
#'
#' The heatmap and the BIC plot of [plot.mfabiclust()], and the module scores, the components and
#' the map of [plot.mfabiclustAuto()], as ggplot2 objects to theme, label and combine with others.
#'
#' A ggplot cannot measure its device, so it names the variables only when there are at most 60,
#' in at most four column orders. Beyond 400 rows or 1,000 columns, evenly spaced ones stand for
#' the rest. The BIC plot spaces the values that were tried evenly.
#'
#' @param object A result of [mfabiclust()] or [mfabiclustBIC()].
#' @param what `"heatmap"`, by the fit's groups; `"BIC"`; `"modules"`; or for a result of
#'   [mfabiclustAuto()], `"components"` or `"map"`.
#' @param ... Options of that kind of plot, by name, as in [plot.mfabiclust()]: `annotation`,
#'   `colours` and `scale` for the heatmap, `over` for the BIC, `modules` for the scores, one
#'   `annotation` and its `colours` for the components and the map, and two `components`.
#' @return A `ggplot` object.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- mfabiclust(scale(iris[1:4]), G = 1:3, q = 1:2, modelNames = c("CUUU", "UUUU"))
#' ggplot2::autoplot(fit, annotation = iris["Species"])
#' ggplot2::autoplot(fit, what = "BIC") + ggplot2::ggtitle("Iris")
#' @importFrom rlang .data
#' @exportS3Method ggplot2::autoplot
autoplot.mfabiclust <- function(object, # nolint: object_name.
                                what = c("heatmap", "BIC", "modules", "components", "map"), ...) {
  object <- check_fit(object)
  plots <- list(
    heatmap = ggplot_heatmap, BIC = ggplot_bic, modules = ggplot_modules,
    components = ggplot_components, map = ggplot_map
  )
  run_plot(plots[[match_choice(what, names(plots))]], object, list(...))
}

#' @rdname autoplot.mfabiclust
#' @exportS3Method ggplot2::autoplot
autoplot.mfabiclustBIC <- function(object, ...) { # nolint: object_name.
  check_grid(object)
  run_plot(ggplot_bic, object, list(...))
}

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
    ggplot2::scale_colour_manual(values = cluster_colours(fit$G), drop = FALSE, guide = "none") +
    ggplot2::labs(x = "Cluster", y = "Module score", caption = caption(layout$note)) +
    plain_theme() +
    ggplot2::theme(strip.text = ggplot2::element_text(size = if (length(titles) > 6) 7 else 9))
}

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
