correlation_layout <- function(fit, variables = NULL, call = rlang::caller_env()) {
  chosen <- if (!is.null(variables)) match_variables(fit, variables, limit = 2000, call)
  shared <- shares_groups(fit)
  members <- cluster_rows(fit)
  panels <- lapply(seq_len(fit$G), function(k) {
    lead <- if (shared) 1 else k
    columns <- intersect(variable_order(fit, lead), chosen %||% group_leaders(fit, lead, most = 40))
    list(
      cluster = k, columns = columns, names = variable_labels(fit)[columns],
      outlines = group_runs(fit$columnClassification[columns, k]),
      observed = observed_correlation(fit, members[[k]], columns),
      fitted = stats::cov2cor(unname(fitted_covariance(fit, k, columns)))
    )
  })
  shown <- subset_note(length(panels[[1]]$columns), fit$d, "variables")
  list(panels = panels, note = c("Groups are outlined and numbered", shown))
}

# The best explained variables of the strongest groups, enough of each to show a block.
group_leaders <- function(fit, k, most) {
  groups <- fit$columnClassification[, k]
  place <- stats::ave(-explained_share(fit)[, k], groups, FUN = function(x) order(order(x)))
  utils::head(order(pmax(place, 5), -group_strength(fit, k)[groups], place), most)
}

# Of a large cluster, 20,000 rows give a correlation more exactly than a figure can show.
observed_correlation <- function(fit, rows, columns) {
  rows <- thin(rows, 20000)
  weights <- fit$weights[rows] %||% rep(1, length(rows))
  weighted_correlation(unname(model_values(fit, columns, rows)), weights)
}

# Each is over the rows that have both values. NaN where a variable does not vary.
weighted_correlation <- function(x, weights) {
  seen <- !is.na(x)
  # Taking off one of its own values leaves a constant column at exactly zero.
  x <- sweep(x, 2, apply(x, 2, function(column) column[!is.na(column)][1]))
  x[!seen] <- 0
  counts <- crossprod(seen * weights, seen)
  sums <- crossprod(x * weights, seen)
  squares <- pmax(crossprod(x^2 * weights, seen) - sums^2 / counts, 0)
  (crossprod(x * weights, x) - sums * t(sums) / counts) / sqrt(squares * t(squares))
}
