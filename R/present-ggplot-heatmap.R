ggplot_heatmap <- function(fit, annotation = NULL, scale = TRUE, colours = NULL, call) {
  layout <- heatmap_layout(fit, annotation, scale, colours, pixels = c(400, 1000), call = call)
  panels <- lapply(layout$panels, place_panel, layout)
  headed <- Filter(function(panel) panel$headed, panels)
  named <- if (fit$d <= 60 && length(headed) <= 4) headed
  labels <- abridge(layout$column_names, if (length(headed) == 1) 24 else 16)
  key <- paste0("Above the columns: groups", if (has_loadings(fit)) " and loadings")
  facet <- if (layout$shared) {
    ggplot2::facet_grid(cluster ~ ., scales = "free_y", space = "free_y", switch = "y")
  } else {
    ggplot2::facet_wrap("cluster", ncol = 1, scales = "free", strip.position = "left")
  }

  ggplot2::ggplot() +
    lapply(panels, panel_layers, layout) +
    annotation_layers(panels, layout) +
    facet +
    ggplot2::scale_x_continuous(
      breaks = unlist(lapply(named, function(panel) panel$left + seq_len(fit$d) - 0.5)),
      labels = unlist(lapply(named, function(panel) labels[panel$columns])),
      expand = ggplot2::expansion(0.002)
    ) +
    ggplot2::scale_y_continuous(breaks = NULL, expand = ggplot2::expansion(0.01)) +
    ggplot2::scale_fill_gradientn(
      colours = layout$scale$colours, limits = layout$scale$limits, na.value = missing_colour,
      oob = function(x, range) clamp(x, range[1], range[2]),
      guide = ggplot2::guide_colourbar(order = 1)
    ) +
    ggplot2::coord_cartesian(clip = "off") +
    # Titles given to the scales would overrule the user's own labs().
    ggplot2::labs(
      x = NULL, y = "Row cluster", fill = layout$scale$title,
      caption = paste(c(key, layout$note), collapse = "\n")
    ) +
    ggplot2::theme_minimal() +
    ggplot2::theme(
      panel.grid = ggplot2::element_blank(), strip.text.y.left = ggplot2::element_text(angle = 0),
      axis.text.x = if (fit$d <= 20) {
        ggplot2::element_text(angle = 30, hjust = 1, size = 7.5)
      } else {
        ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5, size = 7)
      },
      panel.spacing = ggplot2::unit(if (layout$shared) 0.3 else 0.8, "lines"),
      plot.margin = ggplot2::margin(12, 6, 6, 6)
    )
}

# Facets share one x scale. A panel with its own column order takes its own stretch of it, and so
# gets its own labels.
place_panel <- function(panel, layout) {
  left <- if (layout$shared) 0 else 4 * length(panel$columns) * (panel$cluster - 1)
  first <- panel$cluster == layout$panels[[1]]$cluster
  c(panel, list(left = left, headed = first || !layout$shared))
}

# A panel runs from y = 0 down to minus its height.
panel_layers <- function(panel, layout) {
  middles <- function(n) (seq_len(n) - 0.5) / n
  cells <- data.frame(
    cluster = panel$cluster, value = c(panel$values),
    x = panel$left + length(panel$columns) * middles(ncol(panel$values))[col(panel$values)],
    y = -panel$height * middles(nrow(panel$values))[row(panel$values)]
  )
  mapping <- ggplot2::aes(.data$x, .data$y, fill = .data$value)
  list(
    # A raster takes its cells' size from their spacing, which a single row does not have.
    if (nrow(panel$values) > 1) {
      ggplot2::geom_raster(mapping, cells)
    } else {
      width <- length(panel$columns) / ncol(panel$values)
      ggplot2::geom_tile(mapping, cells, width = width, height = panel$height)
    },
    if (nrow(panel$outlines) > 0) {
      rectangles(
        panel, panel$outlines$start, panel$outlines$end, -panel$height, 0,
        fill = NA, colour = "black", linewidth = 0.4 * outline_width(nrow(panel$outlines))
      )
    },
    if (panel$headed) header_layers(panel, layout)
  )
}

# Above a panel: the groups' numbers, over a bar for each loading if the fit has them.
header_layers <- function(panel, layout) {
  tall <- 0.06 * if (layout$shared) 1 else panel$height * length(layout$panels)
  groups <- panel$outlines
  groups <- groups[groups$end - groups$start >= nchar(groups$group) * length(panel$columns) / 60, ]
  groups$cluster <- rep(panel$cluster, nrow(groups))
  groups$x <- panel$left + (groups$start + groups$end) / 2
  numbers <- function(y) {
    mapping <- ggplot2::aes(.data$x, y, label = .data$group)
    ggplot2::geom_text(mapping, groups, vjust = -0.4, size = 2.8)
  }
  if (is.null(panel$loadings)) {
    return(numbers(0))
  }
  bars <- loading_bars(panel$loadings)
  unit <- tall / diff(range(0, bars$loading))
  zero <- 0.15 * tall - unit * min(0, bars$loading)
  list(
    rectangles(panel, bars$start, bars$end, zero, zero + unit * bars$loading, fill = bars$colour),
    numbers(1.15 * tall)
  )
}

rectangles <- function(panel, left, right, bottom, top, ...) {
  ggplot2::geom_rect(
    ggplot2::aes(xmin = .data$xmin, xmax = .data$xmax, ymin = .data$ymin, ymax = .data$ymax),
    data.frame(
      cluster = panel$cluster, xmin = panel$left + left, xmax = panel$left + right,
      ymin = bottom, ymax = top
    ),
    ...
  )
}

# The heatmap has taken the fill scale, so unseen points carry the classes' legend.
annotation_layers <- function(panels, layout) {
  bars <- layout$annotation
  if (length(bars) == 0) {
    return(NULL)
  }
  step <- length(layout$column_names) / 35
  strips <- lapply(panels, function(panel) {
    edges <- seq(0, -panel$height, length.out = nrow(panel$values) + 1)
    lapply(seq_along(bars), function(i) {
      left <- (i - length(bars) - 1) * step
      colours <- bar_colours(bars[[i]], panel$bars[[i]])
      rectangles(panel, left, left + 0.75 * step, edges[-1], edges[-length(edges)], fill = colours)
    })
  })
  labels <- unlist(lapply(bars, function(bar) {
    paste0(if (length(bars) > 1) paste0(bar$title, ": "), c(bar$labels, missing_label(bar)))
  }))
  colours <- unlist(lapply(bars, function(bar) c(bar$colours, missing_colour[anyNA(bar$classes)])))
  key <- data.frame(cluster = panels[[1]]$cluster, x = panels[[1]]$left, class = seq_along(labels))
  c(unlist(strips), list(
    ggplot2::geom_point(ggplot2::aes(.data$x, 0, colour = factor(.data$class)), key, alpha = 0),
    ggplot2::labs(colour = if (length(bars) == 1) abridge(bars[[1]]$title, 24)),
    ggplot2::scale_colour_manual(
      values = colours, labels = abridge(labels, 28),
      guide = ggplot2::guide_legend(override.aes = list(alpha = 1, shape = 15, size = 4))
    )
  ))
}

caption <- function(note) if (length(note) > 0) paste(note, collapse = "\n")

plain_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid = ggplot2::element_blank(), strip.background = ggplot2::element_blank()
    )
}
