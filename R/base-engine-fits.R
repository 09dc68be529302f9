# The calls into Rust for fits, and the forms in which data and parameters cross.

engine_method_properties <- function(method, n, p) {
  engine_value(.Call(wrap__method_properties, list(method = method), n, p))
}

engine_grid <- function(data, tasks, settings, verbose, call = NULL) {
  tasks <- lapply(tasks, with_tails)
  await(.Call(wrap__start_grid, data, tasks, settings), "Fitting", verbose, call)
}

# The same for `tasks` without starts. `make_starts(send)` calls `send` with each task's in turn,
# and the engine begins on them meanwhile.
engine_grid_while_starting <- function(data, tasks, settings, make_starts, verbose, call) {
  tasks <- lapply(tasks, function(task) c(with_tails(task), list(starts = list())))
  opened <- engine_value(.Call(wrap__start_waiting_grid, data, tasks, settings), call)
  on.exit(.Call(wrap__stop_job, opened$job))
  send <- function(starts) engine_value(.Call(wrap__send_starts, opened$inbox, starts), call)
  starts <- make_starts(send)
  list(starts = starts, results = await(list(value = opened$job), "Fitting", verbose, call))
}

# The scores of the fit's model and row clusters with all variables in one group. The grid may not
# have tried that. The published algorithm draws no random numbers, and here needs few iterations.
engine_ungrouped <- function(fit) {
  start <- list(rows = seq_len(fit$n), z = fit$z)
  task <- list(
    G = fit$G, models = fit$modelName, loadings = "binary", factors = "independent",
    tails = fit$tails, q = 1L, q_search = "equal", starts = list(start)
  )
  control <- replace(fit$control, "itmax", 20L)
  settings <- c(list(method = "aecm", criterion = "EBIC", threads = 1L, seed = 0L), control)
  engine_grid(engine_data(fit), list(task), settings, verbose = FALSE)[[1]]
}

engine_bootstrap <- function(fit, columns, settings, nboot, verbose, call) {
  data <- engine_data(fit, columns)
  started <- .Call(wrap__start_bootstrap, data, engine_fit(fit, columns), settings, nboot)
  await(started, "Resampling", verbose, call)
}

# `null` has the `G` and `q` of a test, and its model as `engine_fit()` names it.
engine_observed_ratio <- function(data, null, settings, call) {
  await(.Call(wrap__start_observed_ratio, data, null, settings), call = call)
}

# Here `null` also has the `parameters` that the data gave.
engine_replicate_ratios <- function(numbers, data, null, settings, verbose, call) {
  started <- .Call(wrap__start_replicate_ratios, data, null, settings, numbers)
  await(started, paste("Testing", null$G, "against", null$G + 1), verbose, call)
}

# For each row its posteriors `z`, its `log_density`, and with t tails its `tail_weights` by
# cluster.
engine_predict <- function(fit, x) {
  engine_value(.Call(wrap__predict, engine_rows(fit, x), engine_fit(fit)))
}

engine_posterior <- function(fit, x) engine_predict(fit, x)$z

engine_factor_scores <- function(fit) {
  model <- engine_fit(fit)
  do.call(rbind, map_dense_rows(kept_values(fit), function(x, rows) {
    engine_value(.Call(wrap__factor_scores, engine_rows(fit, x), model, fit$classification[rows]))
  }))
}

engine_impute <- function(fit, x) {
  engine_value(.Call(wrap__impute, engine_rows(fit, x), engine_fit(fit)))
}

engine_column_membership <- function(fit) {
  engine_value(.Call(wrap__column_membership, engine_data(fit), engine_fit(fit)))
}

engine_simulate <- function(fit, n) {
  engine_value(.Call(wrap__simulate, engine_fit(fit), n, draw_seed()))
}

# For each column of the data, the engine's column that stands for it.
engine_positions <- function(problem, columns = distinct_columns(problem)) {
  match(twins(problem$copyOf), columns)
}

# The search takes the columns in an order that depends on their values, but not on their units,
# so that the order in which they came cannot matter.
engine_columns <- function(problem, method) {
  columns <- distinct_columns(problem)
  if (method == "aecm") {
    return(columns)
  }
  key <- function(j) column_key(column_values(problem$data, j), problem$weights)
  keys <- vapply(columns, key, numeric(4))
  columns[order(keys[1, ], keys[2, ], keys[3, ], keys[4, ])]
}

# What a column is sorted by: its skewness, and three more numbers that break ties.
column_key <- function(values, weights) {
  average <- function(y) {
    if (is.null(weights)) mean(y, na.rm = TRUE) else stats::weighted.mean(y, weights, na.rm = TRUE)
  }
  centre <- average(values)
  spread <- sqrt(average((values - centre)^2))
  standard <- (values - centre) / spread
  skewness <- average(standard * standard * standard)
  c(round(c(skewness, average(standard * sin(seq_along(values)))), 6), spread, centre)
}

engine_rows <- function(fit, x) list(x = x, columns = distinct_columns(fit))

engine_data <- function(problem, columns = distinct_columns(problem)) {
  codes <- function(labels) if (!is.null(labels)) as.integer(labels)
  list(
    x = problem$data, columns = columns, weights = problem$weights,
    classes = codes(problem$class), groups = codes(problem$columnClass)[columns]
  )
}

engine_settings <- function(settings, threads, seed = draw_seed()) {
  c(settings[c("method", "criterion")], settings$control, threads = threads, seed = seed)
}

engine_fit <- function(fit, columns = distinct_columns(fit)) {
  variance <- fit$parameters$variance
  matrices <- list(
    mean = fit$parameters$mean, groups = fit$columnClassification,
    loadings = variance$loadings, D = variance$D
  )
  parameters <- c(
    lapply(matrices, function(values) values[columns, , drop = FALSE]),
    list(pro = fit$parameters$pro, "T" = variance$T, nu = fit$parameters$nu)
  )
  c(fit[c("modelName", "loadings", "factors", "tails")], list(parameters = parameters))
}

# The calls into Rust for modules, markers and what is typical of a cluster.

engine_modules <- function(fit, groups, rules, ignore_clusters, threads, call) {
  data <- engine_clustered(fit, threads, call, distinct_columns(fit))
  if (ignore_clusters) data[c("labels", "G")] <- list(rep(1L, length(data$labels)), 1L)
  await(.Call(wrap__start_modules, data, groups, rules), call = call)
}

engine_module_scores <- function(fit, x, members, threads, call) {
  data <- engine_clustered(fit, threads, call, scored = x)
  await(.Call(wrap__start_module_scores, data, members), call = call)
}

engine_module_tightness <- function(fit, members, threads, call) {
  data <- engine_clustered(fit, threads, call)
  await(.Call(wrap__start_module_tightness, data, members), call = call)
}

# For each column of `values`, and within that for each of the `G` clusters that `labels` give.
engine_markers <- function(values, labels, G, weights, threads, call) {
  data <- list(
    table = engine_table(values), labels = as.integer(labels), G = as.integer(G), weights = weights,
    threads = check_threads(threads, call)
  )
  await(.Call(wrap__start_markers, data), call = call)
}

engine_atypical <- function(fit, values, labels) {
  labelled <- function(x, labels) c(engine_rows(fit, x), list(labels = labels))
  sample <- modelled_rows(kept_values(fit), fit$classification)
  fitted <- labelled(sample$x, sample$labels)
  unlist(map_dense_rows(values, function(x, rows) {
    engine_value(.Call(wrap__atypical, fitted, labelled(x, labels[rows]), fit$G))
  }))
}

engine_clustered <- function(fit, threads, call, columns = seq_len(fit$d), scored = NULL) {
  sample <- modelled_rows(kept_values(fit), fit$classification, fit[["weights"]])
  list(
    fitted = engine_table(sample$x, columns), scored = engine_table(scored %||% sample$x, columns),
    labels = sample$labels, G = as.integer(fit$G), weights = sample$weights,
    threads = check_threads(threads, call)
  )
}
