correlation_layout <- function(fit, variables = NULL, call = rlang::caller_env()) {
  chosen <- if (!is.null(variables)) match_variables(fit, variables, limit = 2000, call)
  shared <- shares_groups(fit)
  members <- cluster_rows(fit)
  panels <- lapply(seq_len(fit$G), function(k) {
    lead <- if (shared) 1 else k
    columns <- intersect(variable_order(fit, lead), chosen %||% group_leaders(fit, lead, most = 40))
    list(
      cluster = k, columns = columns, names = variable_labels(fit)[columns],
      outlines = group_runs(fit$columnClassification[columns, k]),
      observed = observed_correlation(fit, members[[k]], columns),
      fitted = stats::cov2cor(unname(fitted_covariance(fit, k, columns)))
    )
  })
  shown <- subset_note(length(panels[[1]]$columns), fit$d, "variables")
  list(panels = panels, note = c("Groups are outlined and numbered", shown))
}

# The best explained variables of the strongest groups, enough of each to show a block.
group_leaders <- function(fit, k, most) {
  groups <- fit$columnClassification[, k]
  place <- stats::ave(-explained_share(fit)[, k], groups, FUN = function(x) order(order(x)))
  utils::head(order(pmax(place, 5), -group_strength(fit, k)[groups], place), most)
}

# Of a large cluster, 20,000 rows give a correlation more exactly than a figure can show.
observed_correlation <- function(fit, rows, columns) {
  rows <- thin(rows, 20000)
  weights <- fit$weights[rows] %||% rep(1, length(rows))
  weighted_correlation(unname(model_values(fit, columns, rows)), weights)
}

# Each is over the rows that have both values. NaN where a variable does not vary.
weighted_correlation <- function(x, weights) {
  seen <- !is.na(x)
  # Taking off one of its own values leaves a constant column at exactly zero.
  x <- sweep(x, 2, apply(x, 2, function(column) column[!is.na(column)][1]))
  x[!seen] <- 0
  counts <- crossprod(seen * weights, seen)
  sums <- crossprod(x * weights, seen)
  squares <- pmax(crossprod(x^2 * weights, seen) - sums^2 / counts, 0)
  (crossprod(x * weights, x) - sums * t(sums) / counts) / sqrt(squares * t(squares))
}

correlation_figure <- function(fit, variables = NULL, call) {
  new_figure(draw_correlation, correlation_layout(fit, variables, call))
}

draw_correlation <- function(layout, page) {
  scale <- new_scale("Correlation", c(-1, 1))
  page <- draw_note(layout$note, page)
  area <- inset(page, right = keys_width(page, scale) + lines_high(0.8))
  frames <- lapply(seq_along(layout$panels), correlation_frame, layout$panels, area)
  frame <- frames[[which.max(vapply(frames, `[[`, 0, "merit"))]]
  # The matrices are square and cannot fill the page, so they and the key move to its middle.
  spare <- pmax(c(diff(area$x), diff(area$y)) - frame$size, 0) / 2
  page <- inset(page, left = spare[1], right = spare[1], bottom = spare[2], top = spare[2])
  draw_keys(page, scale)

  block <- new_box(page$x[1], page$x[1] + frame$size[1], page$y[1], page$y[2])
  cells <- grid_boxes(block, frame$rows, frame$columns)
  for (k in seq_along(layout$panels)) {
    panel <- layout$panels[[k]]
    left <- cells[[k]]$x[1] + frame$depth + c(0, frame$side + frame$gap)
    top <- cells[[k]]$y[2] - frame$title
    boxes <- Map(new_box, left, left + frame$side, top - frame$side, top)
    titles <- correlation_titles(k, frame$side)
    draw_correlation_matrix(panel$observed, panel$outlines, titles[1], boxes[[1]], scale)
    draw_names(frame$names[[k]], 2)
    draw_correlation_matrix(panel$fitted, panel$outlines, titles[2], boxes[[2]], scale)
    draw_group_numbers(panel$outlines, frame$side)
  }
}

# The sizes, in inches, with the clusters' pairs of matrices set in that many `columns`.
correlation_frame <- function(columns, panels, area) {
  rows <- ceiling(length(panels) / columns)
  gap <- lines_high(0.4)
  title <- lines_high(1.3)
  numbers <- lines_high(1.3)
  width <- diff(area$x) / columns - gap - numbers
  square <- function(depth) max(min((width - depth) / 2, diff(area$y) / rows - title - gap), 0.01)

  room <- max(width / 5, width - 2 * square(0) - gap)
  names <- lapply(panels, function(panel) {
    fit_names(panel$names, square(room + gap) / length(panel$names), room)
  })
  depth <- max(vapply(names, `[[`, 0, "depth"))
  side <- square(depth)
  list(
    rows = rows, columns = columns, names = names, depth = depth, side = side, gap = gap,
    title = title,
    size = c(columns * (depth + 2 * side + gap + numbers), rows * (title + side + gap)),
    # Names are worth somewhat smaller matrices.
    merit = side * if (depth > 0) 1.3 else 1
  )
}

correlation_titles <- function(k, room) {
  wordings <- list(
    paste0("Cluster ", k, c(", observed", ", fitted")), paste0(k, c(", observed", ", fitted")),
    paste0(k, c(", obs.", ", fit"))
  )
  fits <- vapply(wordings, text_width, 0, cex = 0.9) < 0.95 * room
  wordings[[c(which(fits), length(wordings))[1]]]
}

draw_correlation_matrix <- function(values, blocks, title, box, scale) {
  open_box(box, c(0, nrow(values)), c(nrow(values), 0))
  draw_cells(scale_colours(values, scale))
  draw_frame()
  graphics::rect(blocks$start, blocks$start, blocks$end, blocks$end, ljoin = "mitre", xpd = TRUE)
  margin_text(title, 3, 0.2, diff(box$x), 0.9)
}

draw_group_numbers <- function(blocks, side) {
  cex <- max(0.75, least_cex())
  blocks <- blocks[side * (blocks$end - blocks$start) / max(blocks$end) > lines_high(0.6 * cex), ]
  if (nrow(blocks) > 0) {
    draw_names(list(text = blocks$group, cex = cex), 4, (blocks$start + blocks$end) / 2)
  }
}
