# The variables' distributions by cluster: in pairs, and one at a time under their fitted densities.

classification_layout <- function(fit, variables = NULL, call = rlang::caller_env()) {
  columns <- choose_variables(fit, variables, most = 5, limit = 20, call)
  members <- cluster_rows(fit)
  rows <- thinned_rows(fit, 3000)
  points <- model_values(fit, columns, rows)
  list(
    columns = columns, names = variable_labels(fit)[columns], G = fit$G,
    points = points, clusters = fit$classification[rows],
    margins = Map(marginal_density, list(fit), columns, split(points, col(points))),
    correlations = lapply(members, function(rows) observed_correlation(fit, rows, columns)),
    note = c(
      subset_note(length(columns), fit$d, "variables"), subset_note(length(rows), fit$n, "rows")
    )
  )
}

density_layout <- function(fit, variables = NULL, call = rlang::caller_env()) {
  columns <- choose_variables(fit, variables, most = 6, limit = 100, call)
  rows <- thin(seq_len(fit$n), 100000)
  values <- model_values(fit, columns, rows)
  weights <- fit$weights[rows] %||% rep(1, length(rows))
  panels <- Map(
    function(j, x, name) c(marginal_density(fit, j, x), histogram(x, weights), name = name),
    columns, split(values, col(values)), variable_labels(fit)[columns]
  )
  list(panels = panels, G = fit$G, note = c(
    subset_note(length(columns), fit$d, "variables"), subset_note(length(rows), fit$n, "rows")
  ))
}

# Each cluster's fitted density of variable j, times its proportion, at points `x` that span its
# `values`.
marginal_density <- function(fit, j, values) {
  mean <- fit$parameters$mean[j, ]
  sd <- sqrt(total_variance(fit)[j, ])
  limits <- padded_range(values, 0.1)
  # Points around each mean catch a cluster that is narrower than the even grid's step.
  x <- c(seq(limits[1], limits[2], length.out = 200), mean + outer(sd, seq(-4, 4, by = 0.2)))
  x <- sort(x[x >= limits[1] & x <= limits[2]])
  components <- vapply(seq_len(fit$G), function(k) {
    fit$parameters$pro[k] * stats::dnorm(x, mean[k], sd[k])
  }, x)
  list(x = x, components = components)
}

histogram <- function(values, weights) {
  weights <- weights[!is.na(values)]
  values <- values[!is.na(values)]
  bins <- clamp(ceiling(1.5 * sqrt(length(values))), 5, 60)
  breaks <- seq(min(values), max(values), length.out = bins + 1)
  bin <- factor(findInterval(values, breaks, all.inside = TRUE), seq_len(bins))
  mass <- vapply(split(weights, bin), sum, 0, USE.NAMES = FALSE)
  list(breaks = breaks, density = mass / sum(mass) / diff(breaks))
}
