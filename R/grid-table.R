# The grid that suits a table of measurements.

# `x` is standardised. Measurements of different kinds share no scale and few are unrelated, so
# loadings are free and factors correlated. Whatever a model cannot say about a cluster's shape, BIC
# makes up for with more clusters. So each cluster has variances of its own, and q goes as high as
# helps. The groups are shared, since a few variables could not tell several sets apart.
table_grid <- function(x, G, threads, verbose, backend, call) {
  arguments <- list(
    data = x, G = G, modelNames = "CUUU", loadings = "free", factors = "correlated",
    method = "search", qSearch = "equal", criterion = "BIC", brisk = TRUE,
    initialization = list(method = "kmeans"), control = mfabiclustControl(tol = 0.1),
    threads = threads, verbose = verbose, BPPARAM = backend
  )
  arguments$given <- names(arguments)
  settings <- check_settings(arguments, call)
  problem <- new_problem(arguments, settings, call)
  plan <- plan_grid(problem, settings, call)
  starts <- row_starts(problem, settings, plan$G)
  cells <- run_grid(problem, settings, plan$tasks, starts, call)

  # Clusters too small for variances of their own can still share them.
  unfitted <- plan$tasks[lengths(lapply(cells, `[[`, "winners")) == 0]
  shared <- lapply(unfitted, replace, "models", "CCCU")
  cells <- c(cells, run_grid(problem, settings, shared, starts, call))
  plan$tasks <- c(plan$tasks, shared)
  new_grid(collect_fits(plan, cells, problem), starts, problem, settings, call)
}
