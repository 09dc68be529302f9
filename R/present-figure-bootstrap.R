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

stability_layout <- function(bootstrap) {
  fit <- bootstrap$fit
  # Groups that the model shares are equally stable in every row cluster.
  tied <- fit$G == 1 || ties_groups(fit$modelName)
  clusters <- if (tied) 0 else seq_len(fit$G)
  list(
    rows = profile_layout(
      bootstrap$rowStability, fit$classification, fit$G, fitted_names(fit, "rows"),
      xlab = "Rows, by cluster", ylab = "Share in same cluster", ideal = 1
    ),
    columns = profile_layout(
      c(bootstrap$columnStability[, seq_along(clusters)]), rep(clusters, each = fit$d), fit$G,
      rep(variable_labels(fit), length(clusters)),
      xlab = if (tied) "Variables" else "Variables, in each row cluster",
      ylab = "Share in same group", ideal = 1
    )
  )
}

# `intervals` has a row for each cluster of each item; `labels` names the items.
interval_layout <- function(bootstrap, what, tails, variables = NULL, call = rlang::caller_env()) {
  fit <- bootstrap$fit
  items <- switch(what,
    pro = proportion_items(bootstrap),
    "T" = factor_items(bootstrap, most = 20),
    variable_items(bootstrap, what, choose_variables(fit, variables, most = 20, limit = 200, call))
  )
  bounds <- apply(items$replicates, 2, stats::quantile, tails, na.rm = TRUE, names = FALSE)
  list(
    intervals = data.frame(items$estimates, lower = bounds[1, ], upper = bounds[2, ]),
    labels = items$labels, note = items$note, G = fit$G, keyed = what != "pro",
    xlab = paste0(items$title, ", with ", format(100 * diff(tails)), "% interval")
  )
}

# Each kind of item gives `estimates`, and a column of `replicates` for each of them.
proportion_items <- function(bootstrap) {
  clusters <- seq_len(bootstrap$fit$G)
  list(
    title = "Mixing proportion", labels = paste("Cluster", clusters), replicates = bootstrap$pro,
    estimates = data.frame(
      item = clusters, cluster = clusters, estimate = unname(bootstrap$fit$parameters$pro)
    )
  )
}

variable_items <- function(bootstrap, what, columns) {
  fit <- bootstrap$fit
  estimates <- if (what == "mean") fit$parameters$mean else fit$parameters$variance$D
  list(
    title = c(mean = "Mean", D = "Noise variance")[[what]], labels = variable_labels(fit)[columns],
    replicates = matrix(bootstrap[[what]][, columns, ], nrow(bootstrap$pro)),
    estimates = data.frame(
      item = seq_along(columns), cluster = rep(seq_len(fit$G), each = length(columns)),
      estimate = c(estimates[columns, ])
    ),
    note = subset_note(length(columns), fit$d, "variables")
  )
}

factor_items <- function(bootstrap, most) {
  fit <- bootstrap$fit
  correlated <- fit$factors == "correlated"
  groups <- seq_len(max(fit$q))
  entries <- cbind(groups, groups)
  if (correlated) entries <- rbind(entries, which(outer(groups, groups, "<"), arr.ind = TRUE))
  shown <- unname(utils::head(entries, most))
  estimates <- expand.grid(item = seq_len(nrow(shown)), cluster = seq_len(fit$G))
  estimates <- estimates[shown[estimates$item, 2] <= fit$q[estimates$cluster], ]
  i <- shown[estimates$item, 1]
  j <- shown[estimates$item, 2]
  k <- estimates$cluster
  estimates$estimate <- mapply(function(i, j, k) fit$parameters$variance$T[[k]][i, j], i, j, k)
  list(
    title = if (correlated) "Factor variance or covariance" else "Factor variance",
    labels = ifelse(
      shown[, 1] == shown[, 2], paste("Group", shown[, 1]),
      paste("Groups", shown[, 1], "and", shown[, 2])
    ),
    replicates = do.call(cbind, Map(function(i, j, k) bootstrap$T[[k]][, i, j], i, j, k)),
    estimates = estimates, note = subset_note(nrow(shown), nrow(entries), "entries")
  )
}
