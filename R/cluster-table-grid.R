# The grid that suits a table of measurements.

# BIC tells models apart by whole units, so a table's fits need not converge further than this.
table_tolerance <- 0.1

# A cluster with at most this many rows to a variable cannot pay for variances of its own. It gets
# shared ones, with at most so many groups.
crowded_rows_of_a_variable <- 2
most_shared_groups <- 2

# One cluster defies grouping if its groups are fewer than its variables by less than this.
fewest_grouped_variables <- 3

# Beyond this, a covariance without structure costs each cluster too many parameters.
most_ungrouped_variables <- 20

# `x` is standardised. Measurements of different kinds share no scale and few are unrelated, so
# loadings are free and factors correlated. Whatever a model cannot say about a cluster's shape, BIC
# makes up for with more clusters. So each cluster has variances of its own, and q goes as high as
# helps. The groups are shared, since a few variables could not tell several sets apart. With t
# tails, neither heavy tails nor one wild row cost a cluster.
#
# `further(grid)` gives more values of G to try after those so far, or NULL.
table_grid <- function(x, G, settings, call, further = function(grid) NULL) {
  arguments <- list(
    data = x, G = G, modelNames = "CUUU", loadings = "free", factors = "correlated",
    method = "search", qSearch = "equal", criterion = "BIC", brisk = TRUE, tails = c("normal", "t"),
    initialization = list(method = "kmeans"), control = mfabiclustControl(tol = table_tolerance),
    threads = settings$threads, verbose = settings$verbose, BPPARAM = settings$backend
  )
  arguments$given <- names(arguments)
  settings <- check_settings(arguments, call)
  problem <- quietly_prepared(new_problem(arguments, settings, call))
  announce_cautions(bind_cautions(caution_discrete(problem$data)))
  is_ungrouped <- defies_groups(problem, settings, call)
  done <- NULL
  add <- function(G, tasks_of) {
    more <- fit_table(problem, replace(settings, "G", list(G)), tasks_of, call)
    done <<- if (is.null(done)) more else Map(c, done, more)
    starts <- list(record = unique(do.call(rbind, done$records)))
    parts <- with_needed_tails(collect_fits(done, done$results, problem), nrow(x))
    new_grid(parts, starts, problem, settings, call)
  }
  while (length(G) > 0) {
    grid <- add(G, function(tasks) usual_tasks(tasks, problem, is_ungrouped))
    if (length(G) > 1 && names(which.max(best_bic(grid))) == "1") {
      grid <- add(G, function(tasks) lapply(tasks, plain_task))
    }
    G <- further(grid)
  }
  grid
}

# t tails cost one parameter, and so raise the BIC of nearly any real table a little. Their fits
# stay only if they are far better.
with_needed_tails <- function(parts, rows) {
  fits <- parts$fits[winner_rows(parts$winners), ]
  best <- lapply(split(fits, fits$tails), function(own) own[which.max(own$bic), ])
  gain <- best$t$bic - best$normal$bic
  if (length(best) < 2 || is_far_better(gain, best$t$G < best$normal$G, rows)) {
    return(parts)
  }
  some_fits(parts, which(parts$fits$tails == "normal"))
}

# The recipe has spoken of the raw values, and the prepared ones are not the user's.
quietly_prepared <- function(code) {
  quiet <- c("message_missing", "warning_misread", "warning_transposed")
  withCallingHandlers(code, condition = function(condition) {
    if (inherits(condition, paste0("mfabiclust_", quiet))) rlang::cnd_muffle(condition)
  })
}

# Named by G.
best_bic <- function(grid) {
  winners <- attr(grid, "fits")[winner_rows(attr(grid, "winners")), ]
  vapply(split(winners$bic, winners$G), max, 0)
}

# `tasks_of` turns the planned tasks into those to run.
fit_table <- function(problem, settings, tasks_of, call) {
  plan <- plan_grid(problem, settings, call)
  tasks <- tasks_of(plan$tasks)
  starts <- row_starts(problem, settings, plan$G)
  list(
    tasks = tasks, skipped = plan$skipped, records = list(starts$record),
    results = run_grid(problem, settings, tasks, starts, call)
  )
}

usual_tasks <- function(tasks, problem, is_ungrouped) {
  rows_of_a_variable <- nrow(problem$data) / ncol(problem$data)
  is_crowded <- function(task) rows_of_a_variable <= crowded_rows_of_a_variable * task$G
  main <- function(task) if (is_ungrouped && !is_crowded(task)) ungrouped_task(task) else task
  c(lapply(tasks, main), lapply(Filter(is_crowded, tasks), shared_task), lapply(tasks, round_task))
}

# Whether one cluster needs more groups than are usually tried, and nearly one for each variable.
# That is so where some variables are computed from others. BIC then leaps by hundreds between
# groupings that the search finds only by luck, and whichever G has the luck would win.
defies_groups <- function(problem, settings, call) {
  settings[c("G", "verbose", "backend")] <- list(1L, FALSE, NULL)
  task <- plan_grid(problem, settings, call)$tasks[[1]]
  usual <- max(task$q)
  p <- task$widen_to
  if (p == usual || p > most_ungrouped_variables) {
    return(FALSE)
  }
  task$q <- seq_len(p)
  pilot <- run_grid(problem, settings, list(task), row_starts(problem, settings, 1L), call)[[1]]
  any(unlist(pilot$q[which.max(pilot$bic)]) > max(usual, p - fewest_grouped_variables))
}

# Every variable is a group, so each cluster has any covariance, and there is nothing to search for.
ungrouped_task <- function(task) utils::modifyList(task, list(q = task$widen_to, widen_to = NULL))

# For crowded clusters only. Elsewhere this model would win by covering a skewed class with many
# small clusters.
shared_task <- function(task) {
  q <- task$q[task$q <= most_shared_groups]
  utils::modifyList(task, list(models = "CCCU", q = q, widen_to = NULL))
}

# For variables that are unrelated within a cluster, where a free factor can pass for a cluster.
round_task <- function(task) {
  utils::modifyList(plain_task(task), list(models = c("CCCU", "CCCC"), q = 1L))
}

# The paper's simplest model. A further cluster costs it only a mean, so it finds clusters of one
# shape that the others take for a stronger factor. It is tried only where they find no clusters,
# since it too would cover a skewed class with many.
plain_task <- function(task) {
  utils::modifyList(task, list(
    models = "CCCC", widen_to = NULL, loadings = "binary", factors = "independent"
  ))
}
