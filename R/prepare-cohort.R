# A whole cohort from another platform or batch. Its genes have other levels and spreads than the
# fitted ones, which no single sample can show, so here the new samples do affect one another.

# Fewer samples do not show a gene's mean and spread.
fewest_aligned_samples <- 10

# So many of the fitted samples do.
most_reference_rows <- 2000

# A gene that hardly varies in the cohort would have its noise blown up, so none is stretched more
# than this many times as much as the median gene.
most_stretch <- 3

# As `follow_steps()`, but the cohort is logged as its own values require, and each variable then
# gets the mean and the spread that it has in the fit.
align_cohort <- function(source, fit, index, call) {
  if (source$dim[1] < fewest_aligned_samples) {
    abort(
      c(
        "{.code align = TRUE} needs a cohort of at least {fewest_aligned_samples} samples, but
         {.arg newdata} has {source$dim[1]}.",
        i = "Give the whole cohort at once, or leave {.arg align} out."
      ),
      "data", call
    )
  }
  recipe <- fit$recipe
  settings <- list(
    transform = if (is.null(recipe$found)) recipe$transform else "auto", shape = recipe$shape,
    centre = recipe$centre, threads = 1L
  )
  steps <- learn_steps(source, settings, call)
  warn_cautions(steps$cautions)
  own <- steps$recipe
  own[c("measured", "standardise")] <- list(index, FALSE)
  own$coefficients <- matrix(0, 1, length(index))
  rows <- seq_len(source$dim[1])
  values <- apply_recipe(own, steps$source, matrix(1, length(rows)), rows, index, "newdata", call)
  match_moments(values, variable_values(fit, index, reference_rows(fit)))
}

reference_rows <- function(fit) evenly_spaced(fit$n, most_reference_rows)

# `x` with the column means and spreads of `target`, whose rows count by their `weights`.
match_moments <- function(x, target, weights = rep(1, nrow(target))) {
  mean_of <- function(values) {
    colSums(values * weights, na.rm = TRUE) / colSums((!is.na(values)) * weights)
  }
  means <- mean_of(target)
  own <- column_moments(x)
  ratios <- sqrt(mean_of(less_by_column(target, means)^2)) / own$spreads
  ratios <- pmin(ratios, most_stretch * stats::median(ratios, na.rm = TRUE))
  rescale_columns(x, ratios, means - replace(ratios * own$means, is.na(ratios), 0))
}

# The `means` and `spreads` of the columns, as `column_spreads()` has them. Here and in
# `rescale_columns()`, the design of sparse values must be the intercept alone.
column_moments <- function(values) {
  if (!is_sparse_values(values)) {
    return(list(means = colMeans(values, na.rm = TRUE), spreads = column_spreads(values)))
  }
  stopifnot(ncol(values$design) == 1)
  totals <- Reduce(`+`, lapply(values$blocks, function(block) {
    do.call(rbind, engine_moments(block)[c("cross", "squares")])
  }))
  stored <- totals[, values$columns, drop = FALSE] / nrow(values)
  spreads <- values$scales * sqrt(pmax(stored[2, ] - stored[1, ]^2, 0))
  list(
    means = values$scales * (stored[1, ] - values$coefficients[1, ]),
    spreads = replace(spreads, spreads == 0, NA)
  )
}

# Each column times its slope, plus its shift. Sparse values stay sparse. They have no missing
# values, so there a column without a slope is just its shift.
rescale_columns <- function(values, slopes, shifts) {
  if (!is_sparse_values(values)) {
    return(less_by_column(values * rep(slopes, each = nrow(values)), -shifts))
  }
  values$scales <- values$scales * pmax(slopes, .Machine$double.eps, na.rm = TRUE)
  values$coefficients[1, ] <- values$coefficients[1, ] - shifts / values$scales
  values
}
