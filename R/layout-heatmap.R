# What a heatmap shows and where, for base graphics, ggplot2 and ComplexHeatmap alike.

# One panel per row cluster that has rows. `pixels` caps the rows and columns of the
# picture; orders and outlines count every row and column.
heatmap_layout <- function(fit, annotation = NULL, scale = TRUE, pixels = c(1200, 3000),
                           call = rlang::caller_env()) {
  colouring <- heatmap_colouring(fit, scale, call)
  annotation <- annotation_bars(fit, annotation, call)
  shared <- shares_groups(fit)
  members <- cluster_rows(fit)
  clusters <- which(lengths(members) > 0)
  # A tiny cluster is drawn taller than its share, so that it can be seen.
  heights <- pmax(lengths(members), 0.04 * fit$n)
  heights <- heights / sum(heights[clusters])

  panels <- lapply(clusters, function(k) {
    rows <- row_order(fit, k, members[[k]])
    columns <- variable_order(fit, if (shared) 1 else k)
    drawn <- thin(rows, ceiling(pixels[1] * heights[k]))
    list(
      cluster = k, rows = rows, columns = columns, height = heights[k],
      outlines = group_outlines(fit$columnClassification[columns, k]),
      loadings = if (has_loadings(fit)) unname(fit$parameters$variance$loadings[columns, k]),
      values = heatmap_values(fit, colouring, drawn, thin(columns, pixels[2])),
      bars = lapply(annotation, function(bar) bar$classes[drawn])
    )
  })
  list(
    panels = panels, shared = shared, G = fit$G, scale = colouring$scale, annotation = annotation,
    row_names = row_labels(fit), column_names = variable_labels(fit), note = outline_note(fit)
  )
}

# Lines around narrower groups than this would hide the data.
narrowest_outlined <- function(d) ceiling(d / 100)

group_outlines <- function(groups) {
  runs <- group_runs(groups)
  runs[runs$end - runs$start >= narrowest_outlined(length(groups)), ]
}

outline_note <- function(fit) {
  least <- narrowest_outlined(fit$d)
  if (any(tabulate(bicluster_index(fit)) < least)) {
    paste("Only groups of at least", least, "variables are outlined")
  }
}

# Rows go by their score on the cluster's strongest group, which shows it as a gradient.
row_order <- function(fit, k, rows) {
  variance <- fit$parameters$variance
  columns <- which(fit$columnClassification[, k] == which.max(group_strength(fit, k)))
  residuals <- t(fit$data[rows, columns, drop = FALSE]) - fit$parameters$mean[columns, k]
  weights <- variance$loadings[columns, k] / variance$D[columns, k]
  rows[order(-colSums(residuals * weights, na.rm = TRUE))]
}

# The centre and spread to take from each variable, and the colour scale for what is left.
heatmap_colouring <- function(fit, scale, call) {
  if (!check_flag(scale, "scale", call)) {
    limits <- c(min(fit$data, na.rm = TRUE), max(fit$data, na.rm = TRUE))
    diverging <- limits[1] < 0 && limits[2] > 0
    if (diverging) limits <- c(-1, 1) * max(abs(limits))
    return(list(
      centre = numeric(fit$d), spread = rep(1, fit$d), scale = new_scale("Value", limits, diverging)
    ))
  }
  list(
    centre = colMeans(fit$data, na.rm = TRUE),
    spread = vapply(seq_len(fit$d), function(j) stats::sd(fit$data[, j], na.rm = TRUE), 0),
    scale = new_scale("z-score", c(-3, 3), clipped = TRUE)
  )
}

heatmap_values <- function(fit, colouring, rows = seq_len(fit$n), columns = seq_len(fit$d)) {
  values <- t(fit$data[rows, columns, drop = FALSE])
  t((values - colouring$centre[columns]) / colouring$spread[columns])
}

# Lines get finer as the groups get more.
outline_width <- function(groups) clamp(4 / sqrt(groups), 0.6, 1.3)

# Bars touch when there are too many for gaps to show.
loading_bars <- function(loadings) {
  gap <- if (length(loadings) <= 100) 0.12 else 0
  data.frame(
    start = seq_along(loadings) - 1 + gap, end = seq_along(loadings) - gap,
    loading = loadings, colour = ifelse(loadings < 0, "#E69F00", "grey30")
  )
}
