# New rows for a fit, and the signs that they are on another scale. Posteriors only compare the
# clusters with one another, so they are surest of all about rows that resemble none.

# A row is far if its mean squared distance from every cluster is above this, and twice what nearly
# all fitted rows have. With more than a third of such rows, the scale is in doubt.
far_distance <- 4
usual_distance_quantile <- 0.99
most_far_share <- 1 / 3

# So it is if most of enough values are outside the fitted range, or if they hardly spread.
fewest_values_to_judge <- 20
most_outside_share <- 0.75
least_spread_ratio <- 0.1

# New observations, as a matrix with exactly the columns of the fitted data. No row is left out.
prepare_newdata <- function(newdata, fit, assay = NULL, call = rlang::caller_env(), adjust = NULL) {
  check_assay_applies(newdata, assay, "newdata", call)
  new_rows(fit, newdata, assay, adjust, call)
}

new_rows <- function(fit, newdata, assay, adjust, call) UseMethod("new_rows")

#' @export
new_rows.default <- function(fit, newdata, assay, adjust, call) {
  if (!is.null(adjust)) abort_not_adjusted(call)
  input <- fitted_input(fit)
  table <- as_table(as_rows(newdata, input, call), "newdata", call, variables = input$names)
  if (is_container(table)) {
    values <- container_assay(table, fitted_assay(fit, table, assay, "newdata", call), call)
    index <- match_variables_of(rownames(values), nrow(values), input, call)
    x <- read_turned(values[index, , drop = FALSE], "newdata", call)
  } else {
    check_orientation(table, input, call)
    index <- match_variables_of(colnames(table), ncol(table), input, call)
    # Selecting first spares the other columns the checks, and the cost of a dense copy.
    x <- read_values(select_variables(table, index), NULL, "newdata", call)
  }
  names <- colnames(kept_values(fit))
  if (!identical(colnames(x), names)) colnames(x) <- names
  inform_missing(x, "newdata")
  warn_other_scale(x, fit)
  x
}

# `x` has the columns of `fit$data`.
warn_other_scale <- function(x, fit) {
  new <- thin_rows(x)
  sign <- if (!all(is.na(new))) other_scale_sign(new, thin_rows(kept_values(fit)), fit)
  if (!is.null(sign)) {
    warn(
      c(
        "{.arg newdata} seems to be on another scale than the data that was fitted, so its clusters
         are not to be trusted.",
        x = "{sign}.",
        i = "Give it the same units, logarithms, normalisation and centring."
      ),
      "scale"
    )
  }
}

# In words, how `new` rows are unlike the `old` ones; or NULL. A stray row or two is no sign.
other_scale_sign <- function(new, old, fit) {
  # Pooled, since a small cluster's own variances underestimate the spread of new rows.
  spread <- sqrt(drop(total_variance(fit) %*% fit$parameters$pro))
  distances <- function(x) nearest_distances(x, fit$parameters$mean, spread)
  far <- distances(new) > max(far_distance, 2 * quantiles(distances(old), usual_distance_quantile))
  if (isTRUE(mean(far, na.rm = TRUE) > most_far_share)) {
    return(paste(format_share(mean(far, na.rm = TRUE)), "of its rows are far from every cluster"))
  }

  # Logged values can lie within a standard deviation of the unlogged mean, yet below its range.
  spans <- vapply(seq_len(ncol(old)), function(j) observed_span(column_values(old, j)), numeric(2))
  outside <- t(new) < spans[1, ] | t(new) > spans[2, ]
  share <- mean(outside, na.rm = TRUE)
  is_enough <- nrow(old) >= fewest_rows_to_judge && sum(!is.na(outside)) >= fewest_values_to_judge
  if (is_enough && share > most_outside_share) {
    return(paste(format_share(share), "of its values are outside the range that was fitted"))
  }
  ratio <- stats::median(column_spreads(new) / spread, na.rm = TRUE)
  if (nrow(new) >= fewest_rows_to_judge && isTRUE(ratio < least_spread_ratio)) {
    paste("Its variables spread about", format(signif(1 / ratio, 2)), "times less than a cluster's")
  }
}

# Each row's mean squared distance from the nearest of the `means`, in units of `spread`.
nearest_distances <- function(x, means, spread) {
  x <- t(x)
  to_cluster <- function(k) colMeans(((x - means[, k]) / spread)^2, na.rm = TRUE)
  do.call(pmin, lapply(seq_len(ncol(means)), to_cluster))
}
