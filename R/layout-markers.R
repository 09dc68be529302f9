# The markers that a summary lists and that the heatmaps show.

# Up to this many variables all are shown and named, and none needs to be picked as a marker.
most_named <- 50

# The `top` markers of each cluster. Among many variables these are the ones upwards: of two
# clusters, what is low in one is the other's list over again. Among few, a cluster may be high in
# nothing.
listed_markers <- function(fit, top = 10, call = rlang::caller_env()) {
  direction <- if (identical(fit[["recipe"]]$kind, "table")) "both" else "up"
  leading_markers(marker_table(fit, call = call), top, direction)
}

# A block for each cluster with its markers' `index`. `count` is the user's number for each, or NULL
# for those of the summary that are not among the variables `named` elsewhere in the figure.
marker_blocks <- function(fit, count, named, call) {
  if (!is.null(count) && (!is.numeric(count) || !isTRUE(count %in% 0:100))) {
    abort_expected(count, "one whole number from 0 to 100", "markers", call)
  }
  markers <- listed_markers(fit, count %||% 10, call)
  if (is.null(count) && all(markers$index %in% named)) {
    return(list())
  }
  index <- split(markers$index, markers$cluster)
  unname(Map(new_block, "Markers", names(index), index))
}

# Rows of a heatmap that belong together: the `title` of their section, their own `label`, the
# variables' `index`, and the clusters in which they are outlined. A block that is not `named` shows
# only the leading variables of the `size` that it stands for.
new_block <- function(title, label, index, specific = integer(), named = TRUE) {
  list(
    title = title, label = label, index = if (named) index else utils::head(index, 60),
    size = length(index), specific = specific, named = named
  )
}
