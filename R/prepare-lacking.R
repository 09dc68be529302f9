# New samples that lack some of the variables that the fit uses.

# Genes repeat one another's signal, so a tenth of them, by number or by weight, may be enough.
# Each of a few measurements tells something of its own.
check_enough_left <- function(is_there, input, names, recipe, call) {
  weights <- recipe$weights^2
  left <- max(mean(is_there), sum(weights[is_there[recipe$compared]]) / sum(weights))
  least <- if (length(is_there) <= widest_table) 0.5 else 0.1
  if (left < least) {
    abort(
      c(
        "{.arg newdata} has only {sum(is_there)} of the {format_count(length(is_there))} variables
         that the fit uses, which is too few: it needs {format_share(least)}.",
        x = "It lacks {name_places('column', input$names, input$used[!is_there])}.",
        i = "Variables are matched by name, and its names look like {quote_text(names[1])}. If they
             are of another type, translate them. Or fit again on the variables that both have."
      ),
      "data", call
    )
  }
}

inform_lacking <- function(is_there, input) {
  if (!all(is_there)) {
    inform(
      c(
        "{.arg newdata} lacks {format_count(sum(!is_there))} of the {format_count(length(is_there))}
         variables that the fit uses: {list_places(input$names, input$used[!is_there])}.",
        i = "Its samples are placed by the other {format_count(sum(is_there))}."
      ),
      "lacking"
    )
  }
}

# How many variables are lacking says less than which. So the fitted samples are classified without
# them, to see whether each cluster can still be told.
warn_telling_gaps <- function(values, fit) {
  can_lack <- !is_sparse_values(values) && is.null(fit$recipe[["assays"]]) && anyNA(values)
  is_there <- if (can_lack) colSums(!is.na(value_columns(values, seq_len(fit$d)))) > 0
  if (all(is_there) || !any(is_there)) {
    return(invisible())
  }
  rows <- stratified_rows(fit$classification, 500, 20)
  compared <- fit$recipe$compared
  x <- variable_values(fit, fit$recipe$features[compared], rows)
  x <- replace(x, is.na(x), 0) * rep(fit$recipe$weights, each = nrow(x))
  labels <- fit$classification[rows]
  left <- recognised_shares(x[, is_there[compared], drop = FALSE], labels)
  lost <- recognised_shares(x, labels) - left
  if (max(lost) > 0.25) {
    warn(
      c(
        "The variables that {.arg newdata} lacks are needed to tell the clusters apart.",
        x = "Without them, only {format_share(left[which.max(lost)])} of the fitted samples of
             cluster {names(which.max(lost))} are nearest to it.",
        i = "Fit again on the variables that both have."
      ),
      "lacking"
    )
  }
}

# For each cluster, the share of its rows that are nearest to its mean. Each row is left out of that
# mean, which would else know the row by its noise.
recognised_shares <- function(x, labels) {
  own <- cbind(seq_along(labels), as.integer(factor(labels)))
  sizes <- tabulate(own[, 2])
  means <- rowsum(x, own[, 2]) / sizes
  distances <- outer(rowSums(x^2), rowSums(means^2), `+`) - 2 * tcrossprod(x, means)
  distances[own] <- distances[own] * (sizes / pmax(1, sizes - 1))[own[, 2]]^2
  tapply(row_argmax(-distances) == own[, 2], labels, mean)
}
