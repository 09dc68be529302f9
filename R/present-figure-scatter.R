# The samples as points: on their components, or on the map.

# Below this stability a sample counts as doubtful.
doubtful_below <- 0.8
stability_labels <- c(paste(doubtful_below, "to 1"), paste("below", doubtful_below))

# The components are drawn in pairs. One alone is drawn against the cluster.
components_layout <- function(fit, components = NULL, annotation = NULL, colours = NULL,
                              call = rlang::caller_env()) {
  available <- ncol(fitted_components(fit, call))
  # Two dimensions cannot keep many clusters apart.
  components <- components %||% seq_len(min(available, if (fit$G > 4) 4 else 2))
  components <- unique(check_counts(components, "components", call, most = available))
  rows <- mixed_rows(fit, 10000)
  scores <- fit$components[rows, components, drop = FALSE]
  colnames(scores) <- component_titles(fit)[components]
  if (ncol(scores) == 1) {
    scores <- cbind(scores, Cluster = jittered(fit$classification[rows]))
  }
  pairs <- lapply(seq(2, ncol(scores) + 1, by = 2), function(y) {
    scores[, min(y, ncol(scores)) - 1:0, drop = FALSE]
  })
  layout <- scatter_layout(fit, pairs, rows, annotation, colours, call)
  c(layout, list(doubtful = (fit$stability[rows] < doubtful_below) %in% TRUE, axes = TRUE))
}

map_layout <- function(fit, annotation = NULL, colours = NULL, call = rlang::caller_env()) {
  fitted_components(fit, call)
  rows <- mixed_rows(fit, 50000)
  # R evaluates `views` only once the annotation has passed its checks.
  layout <- scatter_layout(fit, list(sample_map(fit, rows, call)), rows, annotation, colours, call)
  c(layout, list(doubtful = logical(length(rows)), axes = FALSE))
}

fitted_components <- function(fit, call) {
  fit[["components"]] %||%
    abort("Only a result of {.fn mfabiclustAuto} has components.", "argument", call)
}

# Such as "PC1 (23.4%)", where the shares of variance are known.
component_titles <- function(fit) {
  names <- colnames(fit$components) %||% paste("Component", seq_len(ncol(fit$components)))
  shares <- fit[["componentShares"]]
  one_line(if (is.null(shares)) names else sprintf("%s (%.1f%%)", names, 100 * shares))
}

# There is a panel for each of the `views`, which are two columns of coordinates, in each of the
# `colourings`, which are the annotations or else the clusters.
scatter_layout <- function(fit, views, rows, annotation, colours, call) {
  bars <- sample_bars(fit, annotation, colours, rows, call)
  annotated <- length(bars$annotation) > 0
  colourings <- if (annotated) bars$annotation else list(bars$clusters)
  radius <- min(0.026 * sqrt(length(views) * length(colourings)), 0.05)
  views <- lapply(views, function(points) {
    labels <- cluster_labels(points[, 1], points[, 2], bars$clusters$classes, radius)
    labels$colour <- if (annotated) frame_colour else bars$clusters$colours[labels$cluster]
    list(
      x = unname(points[, 1]), y = unname(points[, 2]), titles = colnames(points),
      labels = labels[fit$G > 1, ]
    )
  })
  list(
    views = views, colourings = colourings, rows = rows, radius = radius,
    note = c(
      subset_note(length(rows), fit$n, "samples"),
      if (annotated && fit$G > 1) "Numbers mark the clusters"
    )
  )
}

# Where each cluster's number goes: at `x` and `y`, the place nearest to the cluster's median
# (`x0` and `y0`) at which a disc covers no point and no other number. The disc's `radius` is a
# share of each axis. The search runs on a grid that reaches beyond the points, so there is always
# room.
cluster_labels <- function(x, y, clusters, radius) {
  cells <- 100
  margin <- ceiling(cells * radius * 4)
  side <- cells + 2 * margin + 1
  limits <- list(x = padded_range(x, 0), y = padded_range(y, 0))
  to_grid <- function(values, range) margin + 1 + cells * (values - range[1]) / diff(range)
  from_grid <- function(at, range) range[1] + (at - margin - 1) / cells * diff(range)
  grid <- complex(real = seq_len(side), imaginary = rep(seq_len(side), each = side))
  points <- complex(real = to_grid(x, limits$x), imaginary = to_grid(y, limits$y))

  # The points have a size too.
  free <- !near_points(points, side, reach = cells * radius * 1.4 + 1)
  members <- split(points, clusters, drop = TRUE)
  medians <- vapply(members, function(z) stats::median(Re(z)) + 1i * stats::median(Im(z)), 0i)
  places <- medians
  for (k in order(lengths(members))) {
    places[k] <- grid[which.min(Mod(grid - medians[k]) + side * !free)]
    free <- free & Mod(grid - places[k]) > cells * radius * 2.1
  }
  data.frame(
    cluster = as.integer(names(members)), row.names = NULL,
    x = from_grid(Re(places), limits$x), y = from_grid(Im(places), limits$y),
    x0 = from_grid(Re(medians), limits$x), y0 = from_grid(Im(medians), limits$y)
  )
}

# For each cell of a square grid, whether one of the `points` lies within `reach` of it.
near_points <- function(points, side, reach) {
  steps <- expand.grid(x = -floor(reach):floor(reach), y = -floor(reach):floor(reach))
  steps <- steps[steps$x^2 + steps$y^2 <= reach^2, ]
  occupied <- unique(round(Re(points)) + side * (round(Im(points)) - 1))
  replace(logical(side^2), outer(occupied, steps$x + side * steps$y, "+")[TRUE], TRUE)
}

components_figure <- function(fit, components = NULL, annotation = NULL, colours = NULL, call) {
  new_figure(draw_samples, components_layout(fit, components, annotation, colours, call))
}

map_figure <- function(fit, annotation = NULL, colours = NULL, call) {
  new_figure(draw_samples, map_layout(fit, annotation, colours, call))
}

draw_samples <- function(layout, page) {
  legends <- c(
    bar_legends(layout$colourings, pch = 16),
    if (any(layout$doubtful)) {
      list(new_legend("Stability", stability_labels, frame_colour, c(16, 1)))
    }
  )
  page <- draw_keys(draw_note(layout$note, page), legends = legends)
  panels <- expand.grid(view = seq_along(layout$views), bar = seq_along(layout$colourings))
  boxes <- tile_boxes(page, nrow(panels), 1)
  for (i in seq_along(boxes)) {
    bar <- layout$colourings[[panels$bar[i]]]
    title <- if (length(layout$colourings) > 1) bar$title
    open_view(layout$views[[panels$view[i]]], layout, title, boxes[[i]])
    draw_view(layout$views[[panels$view[i]]], bar, layout)
  }
}

# A map's coordinates mean nothing, so it has no ticks. A panel is at most a third longer than wide.
open_view <- function(view, layout, title, box) {
  size <- c(diff(box$x), diff(box$y))
  spare <- pmax(size - rev(size) * if (layout$axes) 1.35 else 1.1, 0) / 2
  box <- inset(box, left = spare[1], right = spare[1], bottom = spare[2], top = spare[2])
  if (!is.null(title)) box <- inset(box, top = lines_high(1))
  limits <- lapply(c("x", "y"), function(axis) {
    padded_range(c(view[[axis]], view$labels[[axis]]), 0.02 + layout$radius)
  })
  if (layout$axes) {
    open_chart(box, limits[[1]], limits[[2]], view$titles[1], view$titles[2])
    draw_axis(1)
  } else {
    panel <- inset(box, lines_high(0.4), left = lines_high(1.3), bottom = lines_high(1.3))
    open_box(panel, limits[[1]], limits[[2]])
    margin_text(view$titles[1], 1, 0.2, diff(panel$x))
    margin_text(view$titles[2], 2, 0.2, diff(panel$y))
    draw_frame()
  }
  if (!is.null(title)) margin_text(title, 3, 0.2, graphics::par("pin")[1], font = 2)
}

draw_view <- function(view, bar, layout) {
  count <- length(view$x)
  # The labels' radius in inches, and the `cex` at which a round symbol has a radius of one inch.
  radius <- layout$radius * min(c(diff(range(view$x)), diff(range(view$y))) / graphics::xyinch())
  inch <- 1 / lines_high(0.1875)
  size <- radius * clamp(9 / sqrt(count), 0.07, 0.4)
  graphics::points(
    view$x, view$y,
    col = grDevices::adjustcolor(bar_colours(bar), if (count > 1000) 0.75 else 0.9),
    pch = ifelse(layout$doubtful, 1, 16), cex = min(size * inch, 1.5)
  )
  labels <- view$labels
  if (nrow(labels) > 0) {
    radius <- min(radius, lines_high(0.6))
    graphics::segments(labels$x0, labels$y0, labels$x, labels$y, col = "grey15", lwd = 0.6)
    graphics::points(
      labels$x, labels$y,
      pch = 21, cex = radius * inch, col = labels$colour, bg = "white", lwd = 1.2
    )
    cex <- max(radius / lines_high(0.62), least_cex())
    graphics::text(labels$x, labels$y, labels$cluster, font = 2, cex = cex)
  }
}
