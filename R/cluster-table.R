# A table of measurements: the model itself clusters the rows, and BIC picks G.

# Correlated factors would take hours with more variables than this.
widest_fitted_table <- 200

# The time of a mixture grows with the square of its clusters.
most_table_clusters <- 30

# Stability comes from so many refits to bootstrap samples. A refit starts from the fit, and a row
# that changes cluster does so early, so a few iterations are enough.
table_resamples <- 20L
refit_iterations <- 8L

# The support of each G needs no refits, and so can afford more resamples.
support_resamples <- 200L

# Fewer rows say little about a table's shape, and more add only time.
fewest_to_judge <- 15
most_to_judge <- 3000

# Below this share of the mixture's gain in BIC, skew is no explanation of the clusters.
least_skew_share <- 0.75

explore_mixture <- function(embedding, G, strategy, settings, call) {
  problem <- embedding$prepared$problem
  x <- problem$data
  check_table_width(ncol(x), call)
  # More clusters would only cover a skewed table more finely.
  further <- function(grid) {
    bic <- best_bic(grid)
    more <- further_resolutions(names(bic), names(which.max(bic)), nrow(x), settings)
    more <- more[more <= most_table_clusters]
    if (length(more) > 0 && is.null(skewed_rival(x, attr(grid, "fits")))) more
  }
  parts <- attributes(table_grid(x, G, settings, call, further))
  stage <- parts[c("fits", "winners", "origin")]
  stage$columns <- stage$origin$problem$columns
  stage$origin$problem <- NULL
  found <- list(problem = problem, stage = stage)
  G <- sort(unique(parts$fits$G[winner_rows(parts$winners)]))
  fit_at <- function(G) suppressWarnings(fit_mixture(found, G, settings, call))
  fits <- lapply(rlang::set_names(G), fit_at)

  by_resolution <- function(columns) `rownames<-`(do.call(cbind, columns), rownames(x))
  stays <- by_resolution(lapply(fits, table_stability, settings, call))
  score <- vapply(fits, `[[`, 0, "bic")
  skew <- skewed_rival(x, parts$fits)
  best <- G[which.max(score)]
  list(
    resolutions = list(
      classification = by_resolution(lapply(fits, `[[`, "classification")), score = score,
      scoreName = "BIC", stability = colMeans(stays), support = table_support(fits),
      reason = table_reason(best, G)
    ),
    stage = c(stage, list(
      chosen = best, stability = stays, skew = skew,
      evidence = if (best == 1 && length(G) > 1) table_evidence(embedding, settings, call)
    ))
  )
}

# BIC charges a cluster for every variable, and so can miss one that lies far off in a few. The test
# of wide data gives a second opinion.
table_evidence <- function(embedding, settings, call) {
  found <- list(scores = embedding$components, lengths = rep(1, nrow(embedding$components)))
  order <- canonical_order(embedding$prepared$problem$data)
  cluster_evidence(found, order, "plain", seed = 1L, settings$threads, call)$excess
}

check_table_width <- function(p, call) {
  if (p > widest_fitted_table) {
    abort(
      c(
        "A table can have at most {widest_fitted_table} variables, not {format_count(p)}.",
        i = "Keep fewer with {.arg features}, or use {.code transform = \"scale\"} and leave
             {.arg shape} out."
      ),
      "size", call
    )
  }
}

table_reason <- function(best, G) {
  if (length(G) == 1) {
    paste0("G = ", best, " was asked for, or is all that could be fitted.")
  } else if (best == 1) {
    "There is one cluster, as no model with more has a better BIC."
  } else {
    paste0("G = ", best, " has the best BIC of ", describe_range(G), ".")
  }
}

# Each row's mean chance of its own cluster under refits to bootstrap samples.
table_stability <- function(fit, settings, call) {
  if (fit$G == 1) {
    return(rep(1, fit$n))
  }
  fit$control$itmax <- refit_iterations
  engine <- engine_settings(fit, settings$threads)
  result <- engine_bootstrap(fit, distinct_columns(fit), engine, table_resamples, FALSE, call)
  own <- cbind(seq_len(fit$n), fit$classification)
  stays <- function(parameters) {
    parameters <- user_parameters(parameters, fit, distinct_columns(fit))
    refit <- parameter_fields(parameters)
    engine_posterior(replace(fit, names(refit), refit), fit$data)[own]
  }
  # A resample in which a cluster collapses has kept no row.
  refits <- Filter(is.list, result$replicates)
  Reduce(`+`, lapply(refits, stays), numeric(fit$n)) / table_resamples
}

# The share of bootstrap samples in which each of the `fits` has the best BIC. The rows keep the
# log-densities that they have, which is close to refitting and far quicker.
table_support <- function(fits) {
  n <- fits[[1]]$n
  densities <- vapply(fits, function(fit) engine_predict(fit, fit$data)$log_density, numeric(n))
  densities <- densities[canonical_order(fits[[1]]$data), , drop = FALSE]
  charges <- vapply(fits, function(fit) 2 * fit$loglik - fit$bic, 0)
  best_in_resample <- function() {
    which.max(2 * crossprod(tabulate(sample.int(n, replace = TRUE), n), densities) - charges)
  }
  chosen <- with_fixed_seed(replicate(support_resamples, best_in_resample()))
  stats::setNames(tabulate(chosen, length(fits)) / support_resamples, names(fits))
}

fit_mixture <- function(partition, G, settings, call) {
  stage <- partition$stage
  problem <- c(partition$problem, stage["columns"])
  # An older fit has given its outlying rows the weight 0.
  problem["weights"] <- list(stage[["weights"]])
  origin <- c(stage$origin, list(problem = problem))
  winners <- stage$winners[stage$fits$G[winner_rows(stage$winners)] == G]
  best_fit(grid_object(stage$fits, winners, "BIC", origin), NULL, call)
}

# A mixture covers skew with more clusters, so a table's clusters are compared with one skewed
# population. That rival of the grid's `fits` has the skewed `columns`, and the `share` that it
# matches of the best mixture's gain over one cluster. NULL if that is small.
skewed_rival <- function(x, fits) {
  best <- function(chosen) max(fits$bic[chosen], -Inf, na.rm = TRUE)
  one <- best(fits$G == 1)
  gain <- best(TRUE) - one
  rows <- thin(intersect(canonical_order(x), which(stats::complete.cases(x))), most_to_judge)
  if (!is.finite(gain) || gain == 0 || length(rows) < fewest_to_judge) {
    return(NULL)
  }
  # The engine measures the rival against one normal cluster.
  skew <- engine_skew(x[rows, , drop = FALSE])
  share <- (best(fits$G == 1 & fits$tails == "normal") + skew$gain * nrow(x) - one) / gain
  if (isTRUE(share >= least_skew_share)) list(columns = skew$columns, share = share)
}
