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
  crowded <- Filter(function(task) nrow(x) <= 2 * ncol(x) * task$G, plan$tasks)
  plan$tasks <- c(plan$tasks, lapply(crowded, shared_task), lapply(plan$tasks, round_task))
  starts <- row_starts(problem, settings, plan$G)
  results <- run_grid(problem, settings, plan$tasks, starts, call)
  new_grid(collect_fits(plan, results, problem), starts, problem, settings, call)
}

# For clusters with at most two rows to a variable, which cannot pay for variances of their own.
# Where they can, this model would win by tiling a skewed class with many small clusters.
shared_task <- function(task) {
  utils::modifyList(task, list(models = "CCCU", q = task$q[task$q <= 2], widen_to = NULL))
}

# For variables that are unrelated within a cluster, where a free factor can pass for a cluster.
round_task <- function(task) {
  utils::modifyList(task, list(
    models = c("CCCU", "CCCC"), q = 1L, widen_to = NULL, loadings = "binary",
    factors = "independent"
  ))
}
