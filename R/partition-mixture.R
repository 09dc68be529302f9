# A table of measurements: the model itself clusters the rows, and BIC picks G.

by_mixture <- function() {
  list(
    most_clusters = function(n) 9, explore = explore_mixture, fit = fit_mixture,
    posterior = posterior, stability = stored_stability, holds_rows = FALSE
  )
}

explore_mixture <- function(embedding, G, settings, call) {
  problem <- embedding$prepared$problem
  x <- problem$data
  check_table_width(ncol(x), call)
  weights <- outlier_weights(x)
  # More clusters would only cover a skewed table more finely.
  further <- function(bic) {
    more <- further_resolutions(names(bic), names(which.max(bic)), nrow(x), settings)
    more <- more[more <= most_table_clusters]
    if (length(more) > 0 && is.null(skewed_rival(x, weights, bic))) more
  }
  parts <- attributes(table_grid(x, G, weights, settings, call, further))
  stage <- c(parts[c("fits", "winners", "origin")], list(weights = weights))
  stage$columns <- stage$origin$problem$columns
  stage$origin$problem <- NULL
  found <- list(problem = problem, stage = stage)
  G <- sort(unique(parts$fits$G[winner_rows(parts$winners)]))
  fit_at <- function(G) suppressWarnings(fit_mixture(found, G, settings, call))
  fits <- lapply(rlang::set_names(G), fit_at)

  by_resolution <- function(columns) `rownames<-`(do.call(cbind, columns), rownames(x))
  stays <- by_resolution(lapply(fits, table_stability, settings, call))
  score <- vapply(fits, `[[`, 0, "bic")
  skew <- skewed_rival(x, weights, score)
  is_one <- is_one_population(x, skew, fits[[which.max(score)]]$classification, settings, call)
  best <- if (is_one) 1L else G[which.max(score)]
  list(
    resolutions = list(
      classification = by_resolution(lapply(fits, `[[`, "classification")), score = score,
      scoreName = "BIC", stability = colMeans(stays), reason = table_reason(best, G, is_one)
    ),
    stage = c(stage, list(chosen = best, stability = stays, skew = skew[c("columns", "share")]))
  )
}

# The time of a mixture grows with the square of its clusters.
most_table_clusters <- 30

# Correlated factors would take hours beyond this.
check_table_width <- function(p, call, most = 200) {
  if (p > most) {
    abort(
      c(
        "A table can have at most {most} variables, not {format_count(p)}.",
        i = "Keep fewer with {.arg features}, or use {.code transform = \"scale\"} and leave
             {.arg shape} out."
      ),
      "size", call
    )
  }
}

table_reason <- function(best, G, is_skewed) {
  if (is_skewed) {
    "There is one cluster, as one skewed or heavy-tailed population has a better BIC than several."
  } else if (length(G) == 1) {
    paste0("G = ", best, " was asked for, or is all that could be fitted.")
  } else if (best == 1) {
    "There is one cluster, as no model with more has a better BIC."
  } else {
    paste0("G = ", best, " has the best BIC of ", describe_range(G), ".")
  }
}

# Each row's mean chance of its own cluster under refits to bootstrap samples. A refit starts from
# the fit, and a row that changes cluster does so early, so a few iterations are enough.
table_stability <- function(fit, settings, call, times = 20L, iterations = 8L) {
  if (fit$G == 1) {
    return(rep(1, fit$n))
  }
  fit$control$itmax <- iterations
  engine <- engine_settings(fit, settings$threads)
  result <- engine_bootstrap(fit, distinct_columns(fit), engine, times, verbose = FALSE, call)
  own <- cbind(seq_len(fit$n), fit$classification)
  stays <- function(parameters) {
    parameters <- user_parameters(parameters, fit, distinct_columns(fit))
    refit <- parameter_fields(parameters)
    engine_posterior(replace(fit, names(refit), refit), fit$data)[own]
  }
  # A resample in which a cluster collapses has kept no row.
  Reduce(`+`, lapply(Filter(is.list, result$replicates), stays), numeric(fit$n)) / times
}

fit_mixture <- function(partition, G, settings, call) {
  stage <- partition$stage
  problem <- c(partition$problem, stage["columns"])
  problem["weights"] <- list(stage[["weights"]])
  origin <- c(stage$origin, list(problem = problem))
  winners <- stage$winners[stage$fits$G[winner_rows(stage$winners)] == G]
  best_fit(grid_object(stage$fits, winners, "BIC", origin), NULL, call)
}
