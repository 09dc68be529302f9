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

# How many markers to show for each cluster: the user's `count`, or as many as a summary lists.
marker_count <- function(count, call) {
  if (!is.null(count) && (!is.numeric(count) || !isTRUE(count %in% 0:100))) {
    abort_expected(count, "one whole number from 0 to 100", "markers", call)
  }
  count %||% 10
}

# A block for each cluster. By default there are none if the figure has `named` all the markers.
marker_blocks <- function(fit, count, named, call) {
  top <- marker_count(count, call)
  markers <- if (top > 0) listed_markers(fit, top, call)
  if (top == 0 || (is.null(count) && all(markers$index %in% named))) {
    return(list())
  }
  index <- split(markers$index, markers$cluster)
  unname(Map(new_block, "Markers", names(index), index))
}

# A block for each of several assays, cluster by cluster: the listed markers that are from it,
# filled up with its own best. An assay that has no markers shows its most variable variables.
assay_blocks <- function(fit, count, call) {
  top <- marker_count(count, call)
  index <- input_index(fit, "columns")
  columns <- split(seq_len(fit$d), variable_assays(fit, index), drop = TRUE)
  markers <- listed_markers(fit, Inf, call)
  assay <- variable_assays(fit, markers$index)
  place <- stats::ave(markers$rank, markers$cluster, assay, FUN = seq_along)
  shown <- markers$rank <= top | place <= ceiling(top / length(columns))
  unname(Map(names(columns), columns, f = function(name, own) {
    picked <- unique(markers$index[shown & assay == name])
    if (length(picked) == 0) picked <- index[most_variable(fit, own, 10)]
    new_block("Assays", one_line(name), picked)
  }))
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
