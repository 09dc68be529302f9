uncertainty_layout <- function(fit) {
  profile_layout(
    fit$uncertainty, fit$classification, fit$G, fitted_names(fit, "rows"),
    xlab = "Rows, by cluster", ylab = "Uncertainty", top = max(1 - 1 / fit$G, 0.5)
  )
}

# One value per item, cluster by cluster and the furthest from the `ideal` first. Cluster 0
# stands for all of them.
profile_layout <- function(values, clusters, G, names, xlab, ylab, top = 1, ideal = 0) {
  sorted <- order(clusters, -abs(values - ideal))
  runs <- group_runs(clusters[sorted])
  at <- unlist(Map(function(start, end) thin(seq(start + 1, end), 500), runs$start, runs$end))
  points <- data.frame(
    item = sorted[at], at = at - 0.5,
    value = unname(values[sorted[at]]), cluster = unname(clusters[sorted[at]])
  )
  list(
    points = points, runs = runs,
    names = if (!is.null(names) && length(at) == length(values)) one_line(names[sorted]),
    G = G, xlab = xlab, ylab = ylab, top = top, ideal = ideal
  )
}

uncertainty_figure <- function(fit, call) new_figure(draw_profile, uncertainty_layout(fit))

draw_profile <- function(layout, page) {
  points <- layout$points
  runs <- layout$runs[layout$runs$group > 0, ]
  count <- max(layout$runs$end)
  names <- fit_names(layout$names, (diff(page$x) - lines_high(5)) / count, diff(page$y) / 3)
  open_chart(
    inset(page, top = lines_high(0.8)), padded_range(c(0, count), 0.015),
    padded_range(c(0, layout$top), 0.04), layout$xlab, layout$ylab,
    below = names$depth / lines_high(1)
  )
  colours <- c(frame_colour, cluster_colours(layout$G))[points$cluster + 1]
  graphics::abline(v = runs$start[-1], col = "grey85", lwd = 0.75)
  graphics::segments(points$at, layout$ideal, points$at, points$value, col = colours)
  size <- if (count > 100) 0.6 else 1
  graphics::points(points$at, points$value, col = colours, pch = 16, cex = size)
  draw_names(names, 1)
  if (nrow(runs) > 0) draw_axis(3, (runs$start + runs$end) / 2, runs$group, tick = FALSE)
}

trace_figure <- function(fit, call) {
  note <- if (fit$method == "search") "The search's last climb, from the best start that it found"
  new_figure(draw_trace, list(trace = fit$trace, note = note))
}

draw_trace <- function(layout, page) {
  trace <- layout$trace
  iteration <- seq_along(trace)
  # A climb that began at the top should look flat.
  ylim <- padded_range(c(trace, max(trace) - 1))
  page <- draw_note(layout$note, page)
  open_chart(page, padded_range(iteration), ylim, "Iteration", "Log-likelihood")
  draw_axis(1, whole_ticks(iteration))
  graphics::lines(
    iteration, trace,
    type = if (length(trace) <= 100) "o" else "l", pch = 16, lwd = 1.5, col = cluster_colours(1)
  )
}
