#' Plot a bootstrap
#'
#' Shows how stable the memberships are, or percentile intervals for one kind of
#' parameter around the fit's own estimates.
#'
#' @param x A result of [mfabiclustBootstrap()].
#' @param what One of
#'   * `"stability"`: the share of replicates in which each row keeps its cluster and, in
#'     each row cluster, each variable its group;
#'   * `"pro"`: the mixing proportions;
#'   * `"mean"`: the means;
#'   * `"T"`: the factors' variances and, if they are correlated, their covariances (at most
#'     20 entries, variances first);
#'   * `"D"`: the noise variances.
#' @param conf.level The coverage of the intervals, between 0 and 1.
#' @param variables For `"mean"` and `"D"`, the names of the variables to show, or their
#'   positions in the fit's `data`: at most 200. The default is the 20 that set the row clusters
#'   apart best.
#' @param main A title.
#' @param ... Must be empty.
#' @return `x`, invisibly.
#' @examples
#' fit <- mfabiclust(scale(iris[1:4]), G = 2, q = 2, modelNames = "CUUU")
#' set.seed(1)
#' bootstrap <- mfabiclustBootstrap(fit, nboot = 20)
#' plot(bootstrap)
#' plot(bootstrap, what = "mean", conf.level = 0.9)
#' @export
plot.mfabiclustBootstrap <- function(x, what = c("stability", "pro", "mean", "T", "D"),
                                     conf.level = 0.95, # nolint: object_name.
                                     variables = NULL, main = NULL, ...) {
  x$fit <- check_fit(x$fit)
  call <- rlang::current_env()
  check_options(list(...))
  what <- match_choice(what, c("stability", "pro", "mean", "T", "D"))
  check_main(main)
  tails <- interval_tails(conf.level)
  if (!is.null(variables) && !what %in% c("mean", "D")) {
    abort("{.arg variables} applies to {.val mean} and {.val D}, not {.val {what}}.", "argument")
  }
  figure <- if (what == "stability") {
    new_figure(draw_stability, stability_layout(x))
  } else {
    new_figure(draw_intervals, interval_layout(x, what, tails, variables, call))
  }
  draw_figure(figure, main)
  invisible(x)
}

draw_stability <- function(layout, page) Map(draw_profile, layout, grid_boxes(page, 2, 1))

draw_intervals <- function(layout, page) {
  page <- draw_note(layout$note, page)
  if (layout$keyed) page <- draw_keys(page, legends = list(cluster_legend(layout$G)))
  intervals <- layout$intervals
  count <- length(layout$labels)
  box <- inset(page, bottom = lines_high(2.6))
  names <- fit_names(layout$labels, diff(box$y) / count, diff(box$x) / 3)
  box <- inset(box, left = names$depth)
  open_box(box, padded_range(unlist(intervals[c("estimate", "lower", "upper")])), c(count, 0))

  graphics::abline(h = seq_len(count - 1), col = "grey88", lwd = 0.75)
  # The clusters of one item stand side by side in its band.
  offset <- stats::ave(intervals$cluster, intervals$item, FUN = function(k) {
    seq_along(k) / (length(k) + 1)
  })
  y <- intervals$item - 1 + offset
  colours <- cluster_colours(layout$G)[intervals$cluster]
  graphics::segments(intervals$lower, y, intervals$upper, y, col = colours, lwd = 1.5)
  graphics::points(
    intervals$estimate, y,
    col = colours, pch = cluster_symbols(layout$G)[intervals$cluster],
    cex = clamp(diff(box$y) / nrow(intervals) / lines_high(0.5), 0.6, 1.2)
  )
  draw_names(names, 2)
  draw_axis(1)
  margin_text(layout$xlab, 1, 1.5, diff(box$x))
  draw_frame()
}
