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
