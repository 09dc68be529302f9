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
