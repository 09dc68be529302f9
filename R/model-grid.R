# The grid: a table of all fits, and the parameters of each model's winners.

# With more entries than this, the data's spare copies are worth the time of a garbage collection.
large_grid_entries <- 4e6

# `fits` has a row for each candidate. Each of the `winners` knows its `row`.
collect_fits <- function(plan, results, problem) {
  labels <- flatten(lapply(plan$tasks, function(task) {
    options <- with_tails(task)[c("G", option_fields)]
    lapply(task$models, function(model) c(modelName = model, options))
  }))
  parts <- c(Map(c, labels, results), plan$skipped)
  sizes <- vapply(parts, function(part) length(part$status), 0L)
  column <- function(name) {
    values <- Map(function(part, size) rep_len(part[[name]] %||% NA_real_, size), parts, sizes)
    unlist(values, recursive = FALSE, use.names = FALSE)
  }
  fits <- list2DF(lapply(rlang::set_names(c(
    "modelName", "G", "q", "loglik", "df", "bic", "icl", "iterations", "status",
    "loadings", "factors", "ebic", "tails"
  )), column))
  fits$iterations <- as.integer(fits$iterations)

  sorted <- order(fits$G)
  rows <- order(sorted)
  fits <- fits[sorted, ]
  rownames(fits) <- NULL
  winners <- flatten(Map(function(result, before) {
    lapply(result$winners, function(winner) replace(winner, "row", rows[before + winner$row]))
  }, results, (cumsum(sizes) - sizes)[seq_along(results)]))
  fits$q[winner_rows(winners)] <- lapply(winners, function(winner) {
    group_counts(winner$parameters)[cluster_order(winner$parameters, nlevels(problem$class))]
  })
  list(fits = fits, winners = winners)
}

winner_rows <- function(winners) vapply(winners, `[[`, 0L, "row")

# The `parts` of a grid with only the `kept` rows of its `fits`, and their `winners`.
some_fits <- function(parts, kept) {
  winners <- Filter(function(winner) winner$row %in% kept, parts$winners)
  parts$winners <- lapply(winners, function(winner) replace(winner, "row", match(winner$row, kept)))
  parts$fits <- `rownames<-`(parts$fits[kept, ], NULL)
  parts
}

new_grid <- function(results, starts, problem, settings, call) {
  if (length(results$winners) == 0) {
    abort_unfitted(results$fits, call)
  }
  grid_object(results$fits, results$winners, settings$criterion, list(
    problem = problem[setdiff(names(problem), c("start", "subset"))],
    starts = starts$record, method = settings$method, control = settings$control
  ))
}

grid_object <- function(fits, winners, criterion, origin) {
  structure(
    score_table(fits, "bic"),
    fits = with_tails(fits), winners = winners, criterion = criterion, origin = origin,
    formatVersion = 1L, class = "mfabiclustBIC"
  )
}

# The best `score` for each G and model.
score_table <- function(fits, score) {
  best <- function(values) if (all(is.na(values))) NA_real_ else max(values, na.rm = TRUE)
  models <- factor(fits$modelName, unique(fits$modelName))
  tapply(fits[[score]], list(factor(fits$G), models), best)
}

# Whether the best BIC of each G and model is that of a fit which was left unfinished.
dropped_cells <- function(fits) {
  finished <- replace(fits, "bic", list(ifelse(startsWith(fits$status, "dropped"), -Inf, fits$bic)))
  is_dropped <- score_table(finished, "bic") < score_table(fits, "bic")
  !is.na(is_dropped) & is_dropped
}

abort_unfitted <- function(fits, call) {
  counts <- sort(table(fits$status), decreasing = TRUE)
  reasons <- paste0(names(counts), " (", counts, ifelse(counts == 1, " fit)", " fits)"))
  abort(
    c(
      "No model could be fitted.",
      rlang::set_names(sprintf("{reasons[%d]}", seq_along(reasons)), "x"),
      i = "Try a smaller {.arg G} or {.arg q}, or a more constrained model such as {.val CCCC}."
    ),
    "fit", call, fits = fits
  )
}

# Runs the tasks here or on a BiocParallel back end. Either way there is one result for each model
# of each task, in order.

# The `starts` and the `results` of a plan. mclust's starts take about as long as the published
# algorithm, which needs no seed, and so begins on each G as soon as its start is there.
start_and_run <- function(problem, settings, plan, call) {
  is_small <- length(problem$data) <= large_grid_entries
  if (settings$method != "aecm" || !is.null(settings$backend) || !is_small) {
    starts <- row_starts(problem, settings, plan$G)
    return(list(starts = starts, results = run_grid(problem, settings, plan$tasks, starts, call)))
  }
  make_starts <- function(send) {
    row_starts(problem, settings, plan$G, function(G, starts) {
      for (task in plan$tasks) if (task$G == G) send(starts)
    })
  }
  data <- engine_data(problem, problem$columns)
  engine <- engine_settings(settings, settings$threads, seed = 0L)
  engine_grid_while_starting(data, plan$tasks, engine, make_starts, settings$verbose, call)
}

run_grid <- function(problem, settings, tasks, starts, call) {
  if (length(tasks) == 0) {
    return(list())
  }
  tasks <- lapply(tasks, function(task) c(task, list(starts = starts$rows[[as.character(task$G)]])))
  data <- engine_data(problem, problem$columns)
  engine <- engine_settings(settings, settings$threads)
  # R would keep the starts' copies of the data until it next ran short, on top of the engine's.
  if (length(problem$data) > large_grid_entries) gc()
  if (is.null(settings$backend)) {
    engine_grid(data, tasks, engine, settings$verbose, call)
  } else {
    spread_grid(data, tasks, engine, settings$backend, call)
  }
}

spread_grid <- function(data, tasks, engine, backend, call) {
  if (engine_method_properties(engine$method, nrow(data$x), length(data$columns))$can_part_models) {
    by_model <- function(task) lapply(task$models, function(model) replace(task, "models", model))
    tasks <- flatten(lapply(tasks, by_model))
  }
  # Neighbouring tasks cost about the same, so dealing them out evens the load.
  dealt <- order(seq_along(tasks) %% BiocParallel::bpnworkers(backend))
  is_whole <- function(results, task) is.list(results) && length(results) == length(task$models)
  results <- on_workers(tasks[dealt], run_task, data, engine, is_whole, backend, call)
  flatten(results[order(dealt)])
}

run_task <- function(task, data, engine) engine_grid(data, list(task), engine, verbose = FALSE)
