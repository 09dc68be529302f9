# What a heatmap shows and where, for base graphics, ggplot2 and ComplexHeatmap alike.

# One panel per row cluster that has rows. `pixels` caps the rows and columns of the picture; the
# outlines count every column.
heatmap_layout <- function(fit, annotation = NULL, scale = TRUE, colours = NULL,
                           pixels = c(1200, 3000), call = rlang::caller_env()) {
  shared <- shares_groups(fit)
  members <- cluster_rows(fit)
  clusters <- which(lengths(members) > 0)
  # A tiny cluster is drawn taller than its share, so that it can be seen.
  heights <- pmax(lengths(members), 0.04 * fit$n)[clusters]
  heights <- heights / sum(heights)
  drawn <- Map(thin, members[clusters], ceiling(pixels[1] * heights))
  drawn <- Map(row_order, list(fit), clusters, drawn)
  bars <- sample_bars(fit, annotation, colours, unlist(drawn), call)
  cells <- heatmap_cells(fit, input_index(fit, "columns"), unlist(drawn), scale, call)

  panels <- Map(clusters, drawn, heights, places_among(drawn), f = function(k, rows, height, at) {
    columns <- variable_order(fit, if (shared) 1 else k)
    list(
      cluster = k, rows = rows, at = at, columns = columns, height = height,
      outlines = group_outlines(fit$columnClassification[columns, k]),
      loadings = if (has_loadings(fit)) unname(fit$parameters$variance$loadings[columns, k]),
      values = cells$values[at, thin(columns, pixels[2]), drop = FALSE],
      bars = lapply(bars$annotation, function(bar) bar$classes[at])
    )
  })
  list(
    panels = panels, shared = shared, palette = bars$clusters$colours, scale = cells$scale,
    annotation = bars$annotation, row_names = shown_row_names(fit, unlist(drawn)),
    column_names = variable_labels(fit),
    note = c(subset_note(length(unlist(drawn)), fit$n, "rows"), outline_note(fit))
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
  residuals <- t(model_values(fit, columns, rows)) - fit$parameters$mean[columns, k]
  weights <- variance$loadings[columns, k] / variance$D[columns, k]
  rows[order(-colSums(residuals * weights, na.rm = TRUE))]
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
