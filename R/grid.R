# The grid: a table of all fits, and the parameters of each model's winners.

# `fits` has a row for each candidate. Each of the `winners` knows its `row`.
collect_fits <- function(plan, results, problem) {
  labels <- flatten(lapply(plan$tasks, function(task) {
    lapply(task$models, function(model) c(modelName = model, task[c("G", "loadings", "factors")]))
  }))
  parts <- c(Map(c, labels, results), plan$skipped)
  sizes <- vapply(parts, function(part) length(part$status), 0L)
  column <- function(name) {
    values <- Map(function(part, size) rep_len(part[[name]] %||% NA_real_, size), parts, sizes)
    unlist(values, recursive = FALSE, use.names = FALSE)
  }
  fits <- list2DF(lapply(rlang::set_names(c(
    "modelName", "G", "q", "loglik", "df", "bic", "icl", "iterations", "status",
    "loadings", "factors", "ebic"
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
    fits = fits, winners = winners, criterion = criterion, origin = origin,
    formatVersion = 1L, class = "mfabiclustBIC"
  )
}

# The best `score` for each G and model.
score_table <- function(fits, score) {
  best <- function(values) if (all(is.na(values))) NA_real_ else max(values, na.rm = TRUE)
  models <- factor(fits$modelName, unique(fits$modelName))
  tapply(fits[[score]], list(factor(fits$G), models), best)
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

# The part of a grid that the user's arguments ask for.
narrow_grid <- function(grid, arguments, call) {
  if (!inherits(grid, "mfabiclustBIC")) {
    abort(
      c(
        "{.arg x} must be a result of {.fn mfabiclustBIC}, not {describe_value(grid)}.",
        i = "The data goes in {.arg data}."
      ),
      "argument", call
    )
  }
  check_grid(grid, call)
  given <- arguments$given
  columns <- c(G = "G", modelNames = "modelName", loadings = "loadings", factors = "factors")
  narrowing <- intersect(names(columns), given)
  refitting <- setdiff(given, c(narrowing, "criterion", "x", "data", "assay", "verbose", "threads"))
  if (length(refitting) > 0) {
    abort("{.arg {refitting}} cannot apply to {.arg x}, which is fitted already.", "argument", call)
  }
  parts <- attributes(grid)
  if ("data" %in% given) check_same_data(arguments, parts$origin$problem$data, call)
  wanted <- rlang::set_names(check_candidates(arguments, call), columns)[columns[narrowing]]
  matches <- Map(`%in%`, parts$fits[names(wanted)], wanted)
  kept <- which(Reduce(`&`, matches, rep(TRUE, nrow(parts$fits))))
  winners <- Filter(function(winner) winner$row %in% kept, parts$winners)
  if (length(winners) == 0) {
    abort("The grid has no fit with the given {.arg {narrowing}}.", "fit", call)
  }
  winners <- lapply(winners, function(winner) replace(winner, "row", match(winner$row, kept)))
  criterion <- parts$criterion
  if ("criterion" %in% given) criterion <- check_criterion(arguments$criterion, call)
  check_scored(parts$fits, criterion, call)
  grid_object(`rownames<-`(parts$fits[kept, ], NULL), winners, criterion, parts$origin)
}

check_scored <- function(fits, criterion, call) {
  if (!tolower(criterion) %in% names(fits)) {
    abort(
      c(
        "{.arg x} was saved by a version without {criterion}, and lacks the fits that it picks.",
        i = "Fit the grid again with {.code criterion = \"{criterion}\"}."
      ),
      "argument", call
    )
  }
}

check_same_data <- function(arguments, fitted, call) {
  given <- suppressWarnings(suppressMessages(prepare_data(arguments$data, arguments$assay, call)))
  if (!identical(c(given$x), c(fitted))) {
    abort(
      c(
        "{.arg data} is not the data that {.arg x} was fitted to.",
        i = "Leave {.arg data} out, or use {.fn predict} for new rows."
      ),
      "data", call
    )
  }
}
