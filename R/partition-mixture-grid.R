# The grid that suits a table of measurements.

# `x` is standardised. Measurements of different kinds share no scale and few are unrelated, so
# loadings are free and factors correlated. Whatever a model cannot say about a cluster's shape, BIC
# makes up for with more clusters. So each cluster has variances of its own, and q goes as high as
# helps. The groups are shared, since a few variables could not tell several sets apart.
#
# `further(bic)` gives more values of G to try after those so far, or NULL.
table_grid <- function(x, G, weights, settings, call, further = function(bic) NULL) {
  arguments <- list(
    data = x, G = G, modelNames = "CUUU", loadings = "free", factors = "correlated",
    method = "search", qSearch = "equal", criterion = "BIC", brisk = TRUE, weights = weights,
    initialization = list(method = "kmeans"), control = mfabiclustControl(tol = 0.1),
    threads = settings$threads, verbose = settings$verbose, BPPARAM = settings$backend
  )
  arguments$given <- names(arguments)
  settings <- check_settings(arguments, call)
  problem <- quietly_prepared(new_problem(arguments, settings, call))
  q <- table_sizes(problem, settings, call)
  done <- NULL
  while (length(G) > 0) {
    more <- fit_table(problem, replace(settings, "G", list(G)), q, call)
    done <- if (is.null(done)) more else Map(c, done, more)
    starts <- list(record = do.call(rbind, done$records))
    grid <- new_grid(collect_fits(done, done$results, problem), starts, problem, settings, call)
    G <- further(best_bic(grid))
  }
  grid
}

# The recipe has spoken of the raw values, and the prepared ones are not the user's.
quietly_prepared <- function(code) {
  quiet <- c("message_scale", "message_missing", "warning_misread", "warning_transposed")
  withCallingHandlers(code, condition = function(condition) {
    if (inherits(condition, paste0("mfabiclust_", quiet))) rlang::cnd_muffle(condition)
  })
}

# Named by G.
best_bic <- function(grid) {
  winners <- attr(grid, "fits")[winner_rows(attr(grid, "winners")), ]
  vapply(split(winners$bic, winners$G), max, 0)
}

fit_table <- function(problem, settings, q, call) {
  plan <- plan_grid(problem, settings, call)
  tasks <- lapply(plan$tasks, replace, "q", list(q))
  crowded <- Filter(function(task) nrow(problem$data) <= 2 * ncol(problem$data) * task$G, tasks)
  tasks <- c(tasks, lapply(crowded, shared_task), lapply(tasks, round_task))
  starts <- row_starts(problem, settings, plan$G)
  list(
    tasks = tasks, skipped = plan$skipped, records = list(starts$record),
    results = run_grid(problem, settings, tasks, starts, call)
  )
}

most_table_groups <- 20

# The values of q to try at every G. The search goes beyond its usual ones only while each step
# helps. But where a variable is computed from others, BIC can stall and then leap, and whichever G
# stumbled on the leap would win. So one cluster, which is quick to fit, first shows how far to go.
table_sizes <- function(problem, settings, call) {
  settings[c("G", "verbose", "backend")] <- list(1L, FALSE, NULL)
  task <- plan_grid(problem, settings, call)$tasks[[1]]
  usual <- task$q
  task$q <- seq_len(min(task$widen_to, most_table_groups))
  if (length(task$q) == length(usual)) {
    return(usual)
  }
  pilot <- run_grid(problem, settings, list(task), row_starts(problem, settings, 1L), call)[[1]]
  best <- unlist(pilot$q[which.max(pilot$bic)])
  # Several clusters can afford fewer groups than one.
  sort(union(usual, intersect(best - 0:2, task$q)))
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
