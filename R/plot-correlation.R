correlation_figure <- function(fit, variables = NULL, call) {
  new_figure(draw_correlation, correlation_layout(fit, variables, call))
}

correlation_layout <- function(fit, variables = NULL, call = rlang::caller_env()) {
  chosen <- if (!is.null(variables)) match_variables(fit, variables, call)
  shared <- shares_groups(fit)
  members <- cluster_rows(fit)
  panels <- lapply(seq_len(fit$G), function(k) {
    lead <- if (shared) 1 else k
    columns <- intersect(variable_order(fit, lead), chosen %||% group_leaders(fit, lead, most = 40))
    list(
      cluster = k, columns = columns, names = variable_names(fit)[columns],
      outlines = group_runs(fit$columnClassification[columns, k]),
      observed = observed_correlation(fit, members[[k]], columns),
      fitted = fitted_correlation(fit, k, columns)
    )
  })
  list(panels = panels, note = subset_note(length(panels[[1]]$columns), fit$d, "variables"))
}

# The best explained variables of the strongest groups, enough of each to show a block.
group_leaders <- function(fit, k, most) {
  groups <- fit$columnClassification[, k]
  place <- stats::ave(-explained_share(fit)[, k], groups, FUN = function(x) order(order(x)))
  utils::head(order(pmax(place, 5), -group_strength(fit, k)[groups], place), most)
}

# Weighted correlations, each over the rows that have both cells. NaN where a variable
# does not vary.
observed_correlation <- function(fit, rows, columns) {
  x <- unname(fit$data[rows, columns, drop = FALSE])
  weights <- fit$weights[rows] %||% rep(1, length(rows))
  seen <- !is.na(x)
  # Taking off one of its own values leaves a constant column at exactly zero.
  x <- sweep(x, 2, apply(x, 2, function(column) column[!is.na(column)][1]))
  x[!seen] <- 0
  counts <- crossprod(seen * weights, seen)
  sums <- crossprod(x * weights, seen)
  squares <- pmax(crossprod(x^2 * weights, seen) - sums^2 / counts, 0)
  (crossprod(x * weights, x) - sums * t(sums) / counts) / sqrt(squares * t(squares))
}

fitted_correlation <- function(fit, k, columns) {
  variance <- fit$parameters$variance
  groups <- fit$columnClassification[columns, k]
  common <- tcrossprod(variance$loadings[columns, k]) * variance$T[[k]][groups, groups]
  stats::cov2cor(unname(common) + diag(variance$D[columns, k], length(columns)))
}

draw_correlation <- function(layout, page) {
  scale <- new_scale("Correlation", c(-1, 1))
  page <- draw_note(layout$note, page)
  # The matrices are square, so on a wide page the key moves in beside them.
  cell <- tile_boxes(page, length(layout$panels), aspect = 2.3)[[1]]
  needed <- diff(page$x) * 2.5 * diff(cell$y) / diff(cell$x) + lines_high(6)
  spare <- max(0, diff(page$x) - needed) / 2
  page <- draw_keys(inset(page, left = spare, right = spare), scale)
  cells <- tile_boxes(page, length(layout$panels), aspect = 2.3)
  width <- diff(cells[[1]]$x)
  gap <- min(lines_high(0.5), width / 30)
  title <- lines_high(1.3)
  square <- function(depth) min((width - depth - 2 * gap) / 2, diff(cells[[1]]$y) - title - gap)

  room <- max(width / 5, width - 2 * square(0) - 2 * gap - lines_high(0.4))
  names <- lapply(layout$panels, function(panel) {
    fit_names(panel$names, square(room + lines_high(0.4)) / length(panel$names), room)
  })
  depth <- max(vapply(names, `[[`, 0, "depth"))
  side <- square(depth)
  slack <- (width - depth - 2 * side - gap) / 2
  for (k in seq_along(cells)) {
    left <- cells[[k]]$x[1] + slack + depth + c(observed = 0, fitted = side + gap)
    top <- cells[[k]]$y[2] - title
    for (kind in names(left)) {
      box <- new_box(left[[kind]], left[[kind]] + side, top - side, top)
      draw_correlation_matrix(layout$panels[[k]], kind, box, scale)
      if (kind == "observed") draw_names(names[[k]], 2)
    }
  }
}

draw_correlation_matrix <- function(panel, kind, box, scale) {
  size <- length(panel$columns)
  open_box(box, c(0, size), c(size, 0))
  draw_cells(scale_colours(panel[[kind]], scale))
  draw_frame()
  blocks <- panel$outlines
  graphics::rect(blocks$start, blocks$start, blocks$end, blocks$end, ljoin = "mitre", xpd = TRUE)
  roomy <- text_width("Cluster 00, observed", 0.75) < diff(box$x)
  margin_text(paste0(if (roomy) "Cluster ", panel$cluster, ", ", kind), 3, 0.2, diff(box$x))
}
