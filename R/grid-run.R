# Runs the tasks here or on a BiocParallel back end. Either way there is one result for each model
# of each task, in order.

run_grid <- function(problem, settings, tasks, starts, call) {
  if (length(tasks) == 0) {
    return(list())
  }
  tasks <- lapply(tasks, function(task) c(task, list(starts = starts$rows[[as.character(task$G)]])))
  data <- engine_data(problem, problem$columns)
  engine <- engine_settings(settings, settings$threads)
  # R would keep the starts' copies of the data until it next ran short, on top of the engine's.
  if (length(problem$data) > 4e6) gc()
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
