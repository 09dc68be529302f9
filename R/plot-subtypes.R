# What the figures of clusters, modules and resolutions have in common.

# Beyond the usual colours, lighter and then darker shades of them: neighbours in a gradient would
# be hard to tell apart among scattered points. The figures also write each cluster's number.
subtype_colours <- function(G) {
  usual <- cluster_colours(9)
  shade <- function(towards, share) {
    mixed <- (1 - share) * grDevices::col2rgb(usual[-(7:8)]) + share * towards
    grDevices::rgb(t(mixed), maxColorValue = 255)
  }
  rep_len(c(usual, shade(0, 0.45), shade(255, 0.55), shade(0, 0.7)), G)
}

# Black or white, whichever reads better on each colour.
ink_on <- function(colours) {
  ifelse(drop(c(0.299, 0.587, 0.114) %*% grDevices::col2rgb(colours)) > 125, "black", "white")
}

bar_legends <- function(bars, gaps = FALSE) {
  legends <- lapply(bars, function(bar) new_legend(bar$title, bar$labels, bar$colours))
  gaps <- gaps || any(vapply(bars, function(bar) anyNA(bar$classes), NA))
  c(legends, if (gaps) list(new_legend("Missing", "NA", missing_colour)))
}

# A figure with nothing to show says why, so that a script or a report can go on.
empty_figure <- function(reason) {
  new_figure(function(layout, page) {
    open_box(page)
    fitted_text(mean(page$x), mean(page$y), layout$reason, diff(page$x), col = frame_colour)
  }, list(reason = reason))
}

# About `most` rows, evenly spaced, among which every cluster keeps some however small it is.
thinned_rows <- function(fit, most) {
  kept <- lapply(cluster_rows(fit), function(rows) {
    thin(rows, max(50, round(most * length(rows) / fit$n)))
  })
  sort(unlist(kept))
}

# An even scatter over 0 to 1 that needs no random numbers.
golden_steps <- function(count) (seq_len(count) * (sqrt(5) - 1) / 2) %% 1
