# Doubts about new samples: values of another kind than the fit's, and variables that they lack.

# A glimpse of the values is enough to tell their kind.
kind_check_entries <- c(dense = 1e5, sparse = 25000)

# So many of the fitted samples, and of each cluster, show whether it can still be told.
most_recognised_rows <- 500
fewest_recognised_of_a_cluster <- 20

# The lacking variables matter if some cluster loses more than this share of its samples.
most_lost_share <- 0.25

# Logging twice squeezes samples towards the centre, where nothing else would show the slip.
warn_other_kind <- function(source, recipe) {
  if (is.null(recipe$found) || !has_genes(recipe) || source$dim[1] == 0) {
    return(FALSE)
  }
  pilot <- drop_strays(pilot_block(source, kind_check_entries, fewest = 1), recipe$limits)
  # A shallow cell's few counts could be anything.
  if (all(is.na(pilot)) || (are_counts(pilot) && max(pilot, na.rm = TRUE) <= largest_rating)) {
    return(FALSE)
  }
  reading <- read_values_as(profile_values(pilot), list(shape = "dense", transform = "auto"))
  differs <- comes_logged(reading) != comes_logged(recipe)
  if (differs) {
    warn(
      c(
        "{.arg newdata} seems to be on another scale than the data that was fitted, so its clusters
         are not to be trusted.",
        x = "It looks like {kind_name(reading)}, and the fit's data like {kind_name(recipe)}.",
        i = "Give new samples as raw as the data of the fit was. For a whole cohort from another
             platform, use {.code align = TRUE}."
      ),
      "scale"
    )
  }
  differs
}

comes_logged <- function(reading) {
  !is.null(reading$undone$constants$base) || value_kinds()[[reading$found]]$transform == "none"
}

# How many variables are lacking says less than which. So the fitted samples are classified without
# them, to see whether each cluster can still be told.
warn_lacking_markers <- function(values, fit) {
  can_lack <- !is_sparse_values(values) && is.null(fit$recipe[["assays"]]) && anyNA(values)
  is_there <- if (can_lack) colSums(!is.na(value_columns(values, seq_len(fit$d)))) > 0
  if (all(is_there) || !any(is_there)) {
    return(invisible())
  }
  rows <- stratified_rows(fit$classification, most_recognised_rows, fewest_recognised_of_a_cluster)
  compared <- fit$recipe$compared
  x <- variable_values(fit, fit$recipe$features[compared], rows)
  x <- replace(x, is.na(x), 0) * rep(fit$recipe$weights, each = nrow(x))
  labels <- fit$classification[rows]
  left <- recognised_shares(x[, is_there[compared], drop = FALSE], labels)
  lost <- recognised_shares(x, labels) - left
  if (max(lost) > most_lost_share) {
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
