# What a correction for batches took away. `fit$stage$uncorrected` has, for each assay, the clusters
# that the samples formed before it.

# One thing follows another if that explains this share of its variance, which chance would do no
# more often than this.
least_followed_share <- 0.5
following_level <- 0.001

# A cluster that is just some whole batches is what a correction is meant to remove, and is no cause
# for doubt unless the samples' own variables go with those batches.
check_removed_clusters <- function(fit) {
  removed <- removed_clusters(fit)
  confounded <- if (!is.null(removed)) confounded_variables(fit, removed)
  if (length(confounded) == 0 && !isTRUE(removed$share < 1 - stray_share)) {
    return(NULL)
  }
  caution("batch_removed", c(
    "Without {.arg adjust} the clusters followed {name_batch_column(removed$name)}, and that split
     is now gone. Any real difference that goes with the batches has gone with it.",
    if (length(confounded) > 0) {
      "Confounded with them: {list_some(confounded, quote_text)}."
    },
    "Fit without {.arg adjust} too, and see whether its markers are biology."
  ))
}

uncorrected_sentence <- function(fit) {
  removed <- removed_clusters(fit)
  if (!is.null(removed)) {
    paste0("Before the correction, the clusters followed ", name_batch_column(removed$name), ".")
  }
}

name_batch_column <- function(name) {
  paste0("the batches", if (name != "adjust") paste(" of", quote_text(name)))
}

# Of the uncorrected clusters that follow a batch, and follow it more than they do the fit's own
# clusters, the one that does so least closely: its `members`, the `name` of the batch's column, and
# the `share` that this explains. NULL if there is none.
removed_clusters <- function(fit) {
  batches <- fit$stage[["batches"]]
  members <- flatten(lapply(fit$stage[["uncorrected"]], class_members))
  found <- flatten(lapply(members, function(inside) {
    shares <- vapply(batches, share_by_groups, 0, values = inside)
    is_gone <- max(shares) > share_by_groups(inside, fit$classification) + stray_share
    if (is_gone && max(shares) >= least_followed_share) {
      list(list(members = inside, name = names(which.max(shares)), share = max(shares)))
    }
  }))
  if (length(found) > 0) found[[which.min(vapply(found, `[[`, 0, "share"))]]
}

# The names of the samples' variables that follow the same batches, with those first that best match
# the cluster which was `removed`.
confounded_variables <- function(fit, removed) {
  batch <- fit$stage$batches[[removed$name]]
  columns <- as.list(fit[["sampleData"]])
  is_other <- function(values, name) {
    name != removed$name && reason_to_set_aside(values, name, rownames(fit$z)) == "" &&
      !is_survival(values) && !identical(as.character(values), as.character(batch))
  }
  columns <- lapply(columns[unlist(Map(is_other, columns, names(columns)))], function(values) {
    values <- trait_values(values)
    if (is.factor(values)) class_members(values) else list(values)
  })
  best_share <- function(parts, groups) max(vapply(parts, share_by_groups, 0, groups = groups))
  columns <- Filter(function(parts) best_share(parts, batch) >= least_followed_share, columns)
  names(columns)[order(-vapply(columns, best_share, 0, removed$members))]
}

class_members <- function(classes) lapply(sort(unique(classes)), function(one) classes == one)

# The adjusted R-squared of the `values` on the `groups`, or 0 if chance could explain as much.
share_by_groups <- function(values, groups) {
  known <- !is.na(values) & !is.na(groups)
  values <- as.double(values[known])
  groups <- value_codes(groups[known])
  df <- c(between = length(unique(groups)) - 1, within = sum(known) - length(unique(groups)))
  if (any(df < 1) || stats::var(values) == 0) {
    return(0)
  }
  left <- sum((values - stats::ave(values, groups))^2) / df[["within"]] / stats::var(values)
  ratio <- (sum(df) / left - df[["within"]]) / df[["between"]]
  is_real <- stats::pf(ratio, df[["between"]], df[["within"]], lower.tail = FALSE) < following_level
  if (is_real) 1 - left else 0
}
