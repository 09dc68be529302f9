# Which variables a plot shows, in what order and under what names.

# By default, those of the model's variables. One without a name goes by its position in the input.
variable_labels <- function(fit, index = input_index(fit, "columns")) {
  names <- display_names(fit, index)
  unnamed <- names == index & is_blank(variable_ids(fit, index) %||% NA)
  one_line(ifelse(unnamed, paste0("V", index), names))
}

# The `names` of a block's variables, without the assay where its label or the name before has it.
without_repeated_assays <- function(fit, names, block) {
  assays <- one_line(variable_assays(fit, block$index) %||% character(length(names)))
  prefix <- paste0(assays, ":")
  known <- assays != "" & assays == c(block$label, assays[-length(assays)])
  ifelse(known & startsWith(names, prefix), substring(names, nchar(prefix) + 1), names)
}

# The index of each of these `names`, an ID or else a label, `among` some variables; NA if none.
find_variables <- function(fit, names, among) {
  by_id <- match(names, variable_ids(fit, among))
  among[ifelse(is.na(by_id), match(names, variable_labels(fit, among)), by_id)]
}

shown_row_names <- function(fit, rows = seq_len(fit$n)) {
  names <- fitted_names(fit, "rows")
  if (!is.null(names)) one_line(names[rows])
}

# The variables of row cluster k by group. Inside a group they go by loading, so that
# signs stay together, and then by how high the cluster's mean is.
variable_order <- function(fit, k) {
  order(
    fit$columnClassification[, k], -fit$parameters$variance$loadings[, k], -mean_shifts(fit)[, k]
  )
}

# Where each group starts and ends along an axis sorted by group; item i spans i - 1 to i.
group_runs <- function(groups) {
  runs <- rle(unname(groups))
  end <- cumsum(runs$lengths)
  data.frame(group = runs$values, start = end - runs$lengths, end = end)
}

# The user's choice, or else the variables that set the row clusters apart best, in the data's
# order. The clusters pick in turn, or the most distinct one would pick them all. A single
# cluster picks those that their groups explain best.
choose_variables <- function(fit, variables, most, limit, call) {
  if (!is.null(variables)) {
    return(match_variables(fit, variables, limit, call))
  }
  scores <- if (fit$G > 1) neighbour_gaps(fit) else explained_share(fit)
  scores[!is.na(fit$copyOf), ] <- -1
  turns <- stats::ave(-c(scores), c(col(scores)), FUN = function(x) order(order(x)))
  sort(utils::head(unique(row(scores)[order(turns, -scores)]), most))
}

# d-by-G: how far apart each variable sets a cluster and the one that is most like it.
neighbour_gaps <- function(fit) {
  shifts <- mean_shifts(fit)
  distances <- as.matrix(stats::dist(t(shifts))) + diag(Inf, fit$G)
  abs(shifts - shifts[, row_argmax(-distances), drop = FALSE])
}

match_variables <- function(fit, variables, limit, call) {
  if (!(is.character(variables) || is.numeric(variables)) || length(variables) == 0) {
    abort(
      "{.arg variables} must hold names or positions, not {describe_value(variables)}.",
      "argument", call
    )
  }
  index <- input_index(fit, "columns")
  found <- if (is.character(variables)) {
    match(find_variables(fit, variables, index), index)
  } else {
    match(variables, seq_len(fit$d))
  }
  if (anyNA(found)) {
    abort(c(
      "{.arg variables} asks for {.val {variables[is.na(found)]}}, which the fit does not have.",
      i = "Give names from {.code colnames(fit$data)}, or positions from 1 to {fit$d}."
    ), "argument", call)
  }
  found <- unique(found)
  if (length(found) > limit) {
    abort(c(
      "{.arg variables} asks for {length(found)} variables, but this plot has room for {limit}.",
      i = "Show them in parts, or all at once in the heatmap."
    ), "argument", call)
  }
  found
}

# The markers that a summary lists and that the heatmaps show.

# Up to this many variables all are shown and named, and none needs to be picked as a marker.
most_named <- 50

# The `top` markers of each cluster. Among many variables these are the ones upwards: of two
# clusters, what is low in one is the other's list over again. Among few, a cluster may be high in
# nothing.
listed_markers <- function(fit, top = 10, call = rlang::caller_env()) {
  direction <- if (is_auto(fit) && !has_genes(fit$recipe)) "both" else "up"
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

most_variable <- function(fit, columns, count) {
  utils::head(columns[order(-drop(total_variance(fit) %*% fit$parameters$pro)[columns])], count)
}
