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

heatmap_figure <- function(fit, annotation = NULL, scale = TRUE, colours = NULL, call) {
  new_figure(draw_heatmap, heatmap_layout(fit, annotation, scale, colours, call = call))
}

draw_heatmap <- function(layout, page) {
  page <- draw_keys(draw_note(layout$note, page), layout$scale, heatmap_legends(layout))
  frame <- heatmap_frame(layout, page)
  for (i in seq_along(layout$panels)) {
    panel <- layout$panels[[i]]
    box <- frame$boxes[[i]]
    draw_heatmap_panel(panel, box, layout$scale)
    draw_names(take_names(frame$row_names, panel$at), 4)
    if (frame$footed[i]) draw_footer(take_names(frame$column_names, panel$columns), box)
    if (frame$headed[i]) draw_header(panel, new_box(box$x[1], box$x[2], box$y[2], frame$tops[i]))
    draw_side_bars(layout, panel, box, if (i == length(layout$panels)) frame$bar_titles)
  }
  open_box(page)
  middle <- mean(c(frame$boxes[[1]]$y[2], box$y[1]))
  fitted_text(page$x[1], middle, "Row cluster", diff(page$y), srt = 90, adj = c(0.5, 1))
}

heatmap_legends <- function(layout) {
  gaps <- vapply(layout$panels, function(panel) anyNA(panel$values), NA)
  bar_legends(layout$annotation, any(gaps))
}

side_bar_width <- function() lines_high(0.85)

# Shares out the page. Panels with the same groups have one header and one footer of names.
heatmap_frame <- function(layout, page) {
  count <- length(layout$panels)
  headed <- !layout$shared | seq_len(count) == 1
  footed <- rev(headed)
  rows <- vapply(layout$panels, function(panel) length(panel$rows), 0)
  shares <- vapply(layout$panels, `[[`, 0, "height")
  bars <- bar_titles(layout$annotation)
  loaded <- !is.null(layout$panels[[1]]$loadings)
  left <- lines_high(1.4) + max(
    text_width(length(layout$palette)) + side_bar_width() * (length(bars) + 1),
    text_width(if (loaded) "Loading" else "Group", 0.8)
  )

  tall <- diff(page$y)
  header <- min(lines_high(if (loaded) 2.2 else 1), 0.3 * tall / sum(headed))
  gap <- min(lines_high(0.35), 0.1 * tall / count)
  footer <- min(0.22, 0.36 / sum(footed)) * tall
  heights <- function(footers) {
    shares * (tall - sum(footers) - sum(headed) * header - (count - 1) * gap)
  }

  row_names <- fit_names(layout$row_names, min(heights(footed * footer) / rows), diff(page$x) / 7)
  area <- inset(page, left = left, right = row_names$depth)
  pitch <- diff(area$x) / length(layout$column_names)
  column_names <- fit_footer(layout$column_names, pitch, footer, overhang = left + pitch / 2)
  titles <- fit_names(if (length(bars) > 1) bars, side_bar_width(), footer)
  footers <- footed * column_names$depth
  footers[count] <- max(footers[count], titles$depth)

  blocks <- headed * header + heights(footers) + footers + gap
  tops <- page$y[2] - cumsum(blocks) + blocks
  edges <- tops - headed * header
  list(
    boxes = Map(new_box, area$x[1], area$x[2], edges - heights(footers), edges), tops = tops,
    headed = headed, footed = footed,
    column_names = column_names, row_names = row_names, bar_titles = titles
  )
}

# Names under a panel lie as flat as their spacing allows. A slanted one may reach `overhang`
# inches to the left.
fit_footer <- function(names, pitch, room, overhang) {
  if (text_width(names, 0.8) < 0.9 * pitch && lines_high(1) < room) {
    return(c(fit_text(names, 0.9 * pitch, 0.9), angle = 0, depth = lines_high(1.1)))
  }
  for (angle in c(25, 35, 45)) {
    rise <- sinpi(angle / 180)
    reach <- min(room / rise, overhang / cospi(angle / 180))
    fitted <- fit_names(names, pitch * rise, reach)
    if (identical(fitted$text, names) && fitted$cex >= 0.7) {
      depth <- text_width(names, fitted$cex) * rise + lines_high(0.7)
      return(list(text = names, cex = fitted$cex, angle = angle, depth = depth))
    }
  }
  c(fit_names(names, pitch, room), angle = 90)
}

draw_footer <- function(names, box) {
  if (!is.null(names$text)) {
    open_box(box, c(0, length(names$text)))
    graphics::text(
      seq_along(names$text) - 0.5, box$y[1] - lines_high(0.25), names$text,
      srt = names$angle, cex = names$cex, xpd = TRUE,
      adj = c(if (names$angle == 0) 0.5 else 1, 1 - 0.6 * names$angle / 90)
    )
  }
}

draw_heatmap_panel <- function(panel, box, scale) {
  rows <- length(panel$rows)
  open_box(box, c(0, length(panel$columns)), c(rows, 0))
  draw_cells(scale_colours(panel$values, scale))
  if (nrow(panel$outlines) > 0) {
    graphics::rect(
      panel$outlines$start, 0, panel$outlines$end, rows,
      lwd = outline_width(nrow(panel$outlines)), ljoin = "mitre", xpd = TRUE
    )
  }
}

# Above a panel: the groups' numbers, over a bar for each loading if the fit has them.
draw_header <- function(panel, box) {
  xlim <- c(0, length(panel$columns))
  strip <- if (is.null(panel$loadings)) 0 else 0.55 * diff(box$y)
  cex <- min(0.85, (diff(box$y) - strip) / lines_high(0.9))
  name_strip <- function(text) {
    at <- mean(graphics::par("usr")[3:4])
    if (cex >= least_cex()) draw_names(list(text = text, cex = 0.9 * cex), 2, at)
  }
  open_box(inset(box, bottom = strip), xlim, 0:1)
  groups <- panel$outlines
  widths <- graphics::strwidth(as.character(groups$group), cex = cex)
  groups <- groups[1.2 * widths < groups$end - groups$start, ]
  if (cex >= least_cex() && nrow(groups) > 0) {
    graphics::text((groups$start + groups$end) / 2, 0.5, groups$group, cex = cex, xpd = TRUE)
    name_strip("Group")
  }
  if (strip > 0) {
    bars <- loading_bars(panel$loadings)
    box <- inset(box, bottom = strip / 8, top = diff(box$y) - strip)
    open_box(box, xlim, range(0, bars$loading))
    graphics::rect(
      bars$start, 0, bars$end, bars$loading,
      col = bars$colour, border = bars$colour, lwd = 0.25
    )
    name_strip("Loading")
  }
}

# Left of a panel, from the outside in: its number, its colour, and the known classes.
draw_side_bars <- function(layout, panel, box, titles) {
  colours <- c(
    list(layout$palette[panel$cluster]),
    Map(bar_colours, layout$annotation, panel$bars)
  )
  width <- side_bar_width()
  left <- box$x[1] - width * length(colours)
  for (i in rev(seq_along(colours))) {
    open_box(new_box(left + (i - 1) * width, left + (i - 0.25) * width, box$y[1], box$y[2]), 0:1)
    draw_cells(matrix(colours[[i]]))
    if (i > 1) draw_names(take_names(as.list(titles), i - 1), 1)
  }
  draw_names(list(text = panel$cluster, cex = 1), 2, at = mean(box$y))
}
