# What a fit says about single variables, and which of them a plot shows.
# Nothing here is larger than d-by-G, except for a chosen few variables.

# A missing name is shown as "NA", and an absent one as the position in the input.
variable_names <- function(fit) {
  paste0(colnames(fit$data) %||% paste0("V", input_index(fit, "columns")))
}

has_loadings <- function(fit) fit$loadings != "binary"

# Biclusters are counted through the groups of the first row cluster, then of the second.
bicluster_index <- function(fit) {
  c(fit$columnClassification) + rep(cumsum(fit$q) - fit$q, each = fit$d)
}

factor_variances <- function(fit) unlist(lapply(fit$parameters$variance$T, diag), use.names = FALSE)

# d-by-G: the variance that each variable takes from its group, lambda^2 t.
common_variance <- function(fit) {
  fit$parameters$variance$loadings^2 * factor_variances(fit)[bicluster_index(fit)]
}

total_variance <- function(fit) common_variance(fit) + fit$parameters$variance$D

# d-by-G: the share of each variable's variance that its group explains.
explained_share <- function(fit) common_variance(fit) / total_variance(fit)

# The mixture's mean of each variable, and its variance between and within clusters.
mixture_moments <- function(fit) {
  pro <- fit$parameters$pro
  mean <- drop(fit$parameters$mean %*% pro)
  list(
    mean = mean,
    between = drop((fit$parameters$mean - mean)^2 %*% pro),
    within = drop(total_variance(fit) %*% pro)
  )
}

# The variables of row cluster k by group. Inside a group they go by loading, so that
# signs stay together, and then by how high the cluster's mean is.
variable_order <- function(fit, k) {
  moments <- mixture_moments(fit)
  shift <- (fit$parameters$mean[, k] - moments$mean) / sqrt(moments$between + moments$within)
  order(fit$columnClassification[, k], -fit$parameters$variance$loadings[, k], -shift)
}

# Where each group starts and ends along an axis sorted by group; item i spans i - 1 to i.
group_runs <- function(groups) {
  runs <- rle(unname(groups))
  end <- cumsum(runs$lengths)
  data.frame(group = runs$values, start = end - runs$lengths, end = end)
}

# How much each group of row cluster k explains. A lone variable shares nothing.
group_strength <- function(fit, k) {
  share <- split(explained_share(fit)[, k], fit$columnClassification[, k])
  vapply(share, function(x) sum(x) - max(x), 0, USE.NAMES = FALSE)
}

# The user's choice, or else the variables that tell the row clusters apart best
# (with one cluster, those that their groups explain best), in the data's order.
choose_variables <- function(fit, variables, most, call) {
  if (!is.null(variables)) {
    return(match_variables(fit, variables, call))
  }
  moments <- mixture_moments(fit)
  score <- if (fit$G > 1) moments$between / moments$within else explained_share(fit)[, 1]
  sort(utils::head(order(!is.na(fit$copyOf), -score), most))
}

match_variables <- function(fit, variables, call) {
  if (!(is.character(variables) || is.numeric(variables)) || length(variables) == 0) {
    abort(
      "{.arg variables} must hold names or positions, not {describe_value(variables)}.",
      "argument", call
    )
  }
  found <- match(variables, if (is.character(variables)) variable_names(fit) else seq_len(fit$d))
  if (anyNA(found)) {
    abort(c(
      "{.arg variables} asks for {.val {variables[is.na(found)]}}, which the fit does not have.",
      i = "Give names from {.code colnames(fit$data)}, or positions from 1 to {fit$d}."
    ), "argument", call)
  }
  unique(found)
}
