# Doubts about a result of mfabiclust(). Whatever the model cannot say about a cluster's shape, BIC
# makes up for with more clusters. So a few quick refits look for an option that is far better. They
# have a random stream of their own, and change nothing in the fit.

# The refits see about this many rows, and of each cluster at least the fewest.
most_refitted_rows <- 500
fewest_refitted_of_a_cluster <- 20

# An option that needs fewer clusters must raise BIC by Kass and Raftery's "very strong" evidence.
# Any other must also matter in a sample of any size: it must make each
# row's density half as high again, after BIC's charge.
decisive_gain <- 10
gain_per_row <- 2 * log(1.5)

is_far_better <- function(gain, has_fewer_clusters, rows) {
  gain > pmax(decisive_gain, (!has_fewer_clusters) * gain_per_row * rows)
}

# The refits only rank the options, so they stop early.
refit_control <- list(tol = 0.5, itmax = 100L)

# Fewer rows say little about which of them are outliers, and more variables add only time.
fewest_for_outliers <- 15
most_outlier_variables <- 200

fit_cautions <- function(fit, threads) {
  bind_cautions(fit[["cautions"]], caution_outliers(fit), caution_misfit(fit, threads))
}

caution_outliers <- function(fit) {
  rows <- if (fit$tails == "normal") outlying_rows(fit)
  if (length(rows) > 0) {
    margin <- fitted_margin(fit, "rows")
    places <- name_places("Row", margin$names, margin$used[rows]) # nolint: object_usage.
    caution("outlier", c(
      "{places} {cli::qty(length(rows))}{?is an outlier/are outliers}, far from every other row.
       With normal tails one such row can sway all the clusters.",
      "Check {cli::qty(length(rows))}{?it/them}, or try
       {.code {call_with(fit, list(tails = 't'))}}."
    ))
  }
}

# They are judged in units of the body of each variable.
outlying_rows <- function(fit) {
  used <- which((fit$weights %||% rep(1, fit$n)) > 0)
  if (length(used) < fewest_for_outliers) {
    return(NULL)
  }
  standard <- function(j) {
    values <- column_values(fit$data, j)[used]
    marks <- quantiles(values, body_quantiles)
    values <- (values - marks[["middle"]]) / (marks[["high"]] - marks[["low"]])
    replace(values, !is.finite(values), 0)
  }
  columns <- thin(distinct_columns(fit), most_outlier_variables)
  used[engine_outlying_rows(vapply(columns, standard, numeric(length(used))))]
}

caution_misfit <- function(fit, threads) {
  rivals <- rival_options(fit)
  if (length(rivals) == 0 || fit$d > min(widest_table, fit$n)) {
    return(NULL)
  }
  refits <- with_fixed_seed(refit_options(fit, rivals, threads))
  is_better <- is_far_better(refits$gain, refits$G < fit$G, refits$rows)
  best <- which.max(ifelse(is_better, refits$gain, NA))
  if (length(best) == 0) {
    return(NULL)
  }
  option <- rivals[[best]]
  finding <- paste0( # nolint: object_usage.
    "in a quick refit", if (refits$is_sample) " of some rows", ", ",
    list_some(paste(option, names(option)), identity),
    " raise BIC by ", format_count(signif(refits$gain[best], 2)),
    if (refits$G[best] < fit$G) {
      paste(", with", count_of(refits$G[best], "cluster"), "and not", fit$G)
    }
  )
  caution("misfit", c(
    "The model fits poorly: {finding}.",
    "BIC makes up for a wrong shape with more clusters. Try {.code {call_with(fit, option)}}."
  ))
}

# The changes of options that are worth a try.
rival_options <- function(fit) {
  flexible <- list(loadings = "free", factors = "correlated")
  if (fit$modelName %in% mfabiclustModelNames("wong")) flexible$factors <- NULL
  was_tried <- function(option) any(Reduce(`&`, Map(`==`, fit$fits[names(option)], option)))
  Filter(Negate(was_tried), list(flexible, list(tails = "t")))
}

# Each rival's `gain` in BIC over the fit's own options and its best `G`, with the fit's code and at
# most its clusters. The fit's own options are refitted too, or the better optimiser would count as
# a better model.
refit_options <- function(fit, rivals, threads) {
  rows <- stratified_rows(fit$classification, most_refitted_rows, fewest_refitted_of_a_cluster)
  is_sample <- length(rows) < fit$n
  fitted <- fit$fits[!is.na(fit$fits$bic) & fit$fits$G <= fit$G, ]
  G <- sort(unique(fitted$G))
  refit <- refitter(fit, rows, G, threads)
  own_q <- sort(unique(fit$q))
  # Other loadings may need other numbers of groups.
  other_q <- sort(unique(unlist(fitted$q)))
  other_q <- other_q[other_q <= max(own_q, usual_most_groups)]

  own <- c(refit(list(), own_q), if (!is_sample) fit$bic)
  bic <- lapply(rivals, function(option) {
    refit(option, if ("loadings" %in% names(option)) other_q else own_q)
  })
  list(
    gain = if (is.finite(max(own))) vapply(bic, max, 0) - max(own) else NA,
    G = G[vapply(bic, which.max, 0L)], rows = sum(fit$weights[rows] %||% length(rows)),
    is_sample = is_sample
  )
}

# A function that gives the best BIC on these `rows` at each `G`, with changed options.
refitter <- function(fit, rows, G, threads) {
  problem <- list(
    data = fit$data[rows, , drop = FALSE], copyOf = fit$copyOf, weights = fit$weights[rows],
    class = fit$class[rows], columnClass = fit$columnClass
  )
  problem$columns <- engine_columns(problem, "search")
  settings <- list(
    method = "search", criterion = "BIC", loadings = "free", brisk = TRUE, verbose = FALSE,
    initialization = list(method = "kmeans", nstart = 1), threads = threads,
    control = utils::modifyList(fit$control, refit_control)
  )
  starts <- row_starts(problem, settings, setdiff(G, fit$G))
  own_start <- list(rows = seq_along(rows), z = unname(fit$z[rows, , drop = FALSE]))
  starts$rows[[as.character(fit$G)]] <- list(own_start)
  function(option, q) {
    task <- c(
      utils::modifyList(unclass(fit)[option_fields], option),
      list(models = fit$modelName, q = q, q_search = "equal", anchored = TRUE, brisk = TRUE)
    )
    results <- run_grid(problem, settings, lapply(G, function(G) c(task, G = G)), starts, NULL)
    vapply(results, function(result) max(result$bic, -Inf, na.rm = TRUE), 0)
  }
}

# The call with the fit's options and these changes, as text.
call_with <- function(fit, option) {
  options <- unlist(utils::modifyList(unclass(fit)[option_fields], option))
  options <- options[!options %in% c("binary", "independent", "normal")]
  paste0("mfabiclust(data, ", toString(paste(names(options), "=", quote_text(options))), ")")
}
