uncertainty_figure <- function(fit, call) {
  new_figure(draw_profile, uncertainty_layout(fit))
}

uncertainty_layout <- function(fit) {
  profile_layout(
    fit$uncertainty, fit$classification, fit$G, "Rows, by cluster", "Uncertainty",
    top = max(1 - 1 / fit$G, 0.5)
  )
}

# One value per item, cluster by cluster and falling within each.
profile_layout <- function(values, clusters, G, xlab, ylab, top = 1) {
  sorted <- order(clusters, -values)
  runs <- group_runs(clusters[sorted])
  at <- unlist(Map(function(start, end) thin(seq(start + 1, end), 500), runs$start, runs$end))
  points <- data.frame(
    item = sorted[at], at = at - 0.5,
    value = unname(values[sorted[at]]), cluster = unname(clusters[sorted[at]])
  )
  list(points = points, runs = runs, G = G, xlab = xlab, ylab = ylab, top = top)
}

draw_profile <- function(layout, page) {
  points <- layout$points
  runs <- layout$runs
  xlim <- padded_range(c(0, runs$end), 0.015)
  open_chart(page, xlim, padded_range(c(0, layout$top), 0.03), layout$xlab, layout$ylab)
  colours <- cluster_colours(layout$G)[points$cluster]
  graphics::abline(v = runs$start[-1], col = "grey85", lwd = 0.75)
  graphics::segments(points$at, 0, points$at, points$value,
    col = grDevices::adjustcolor(colours, 0.45)
  )
  graphics::points(points$at, points$value, col = colours, pch = 16, cex = 0.6)
  draw_axis(1, (runs$start + runs$end) / 2, runs$group, tick = FALSE)
}

trace_figure <- function(fit, call) new_figure(draw_trace, fit$trace)

draw_trace <- function(trace, page) {
  iteration <- seq_along(trace)
  open_chart(page, padded_range(iteration), padded_range(trace), "Iteration", "Log-likelihood")
  draw_axis(1, whole_ticks(iteration))
  graphics::lines(
    iteration, trace,
    type = if (length(trace) <= 100) "o" else "l", pch = 16, lwd = 1.5, col = cluster_colours(1)
  )
}
