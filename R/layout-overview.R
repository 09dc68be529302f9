# The heatmap by cluster and module: variables in rows, so that their names can be read.

# Up to this many variables all are shown and named, and none needs to be picked as a marker.
most_named <- 50

# `slices` are the clusters from left to right, and `blocks` the sets of variables from the top.
overview_layout <- function(fit, annotation = NULL, scale = TRUE, modules = NULL, markers = NULL,
                            call = rlang::caller_env()) {
  colouring <- heatmap_colouring(fit, scale, call)
  annotation <- annotation_bars(fit, annotation, call)
  members <- module_members(fit, modules %||% geneModules(fit), call)
  count <- length(unique(members$module))
  members <- first_modules(members, 15)
  tightness <- member_tightness(fit, members, call = call)
  blocks <- overview_blocks(fit, members, tightness, markers, call)
  slices <- overview_slices(fit, members, tightness, call)
  rows <- unlist(lapply(slices, `[[`, "rows"))
  for (i in seq_along(blocks)) {
    blocks[[i]]$values <- t(heatmap_values(fit, colouring, rows, blocks[[i]]$columns))
  }
  list(
    slices = slices, blocks = blocks, G = fit$G, scale = colouring$scale, annotation = annotation,
    stability = fit[["stability"]], sample_names = row_labels(fit),
    note = c(
      subset_note(length(rows), fit$n, "samples"),
      subset_note(length(unique(members$module)), count, "modules"),
      if (count == 0) "There are no modules",
      if (!all(vapply(blocks, `[[`, NA, "named"))) "Beside each module: its hubs and its size",
      if (any(tightness$specific)) "Outlined: clearly tighter than in the other clusters"
    )
  )
}

# Samples go by their score on the cluster's tightest module, which shows it as a gradient.
overview_slices <- function(fit, members, tightness, call) {
  scores <- member_scores(fit, members, call = call)
  certainty <- fit[["stability"]] %||% -fit$uncertainty
  rows <- cluster_rows(fit)
  clusters <- which(lengths(rows) > 0)
  # A tiny cluster is drawn wider than its share, so that it can be seen.
  widths <- pmax(lengths(rows), min(0.03, 0.6 / fit$G) * fit$n)
  widths <- widths / sum(widths[clusters])
  lapply(clusters, function(k) {
    own <- tightness[tightness$cluster == k, ]
    tightest <- utils::head(order(-own$specific, -own$tightness), 1)
    key <- if (length(tightest) > 0) scores[, tightest] else certainty
    sorted <- rows[[k]][order(-key[rows[[k]]])]
    list(cluster = k, rows = thin(sorted, ceiling(1200 * widths[k])), width = widths[k])
  })
}

# A block has the `title` of its section, its own `label`, its `columns` of the data and their
# `names`, the `size` of its module, the clusters that it is `specific` to, and whether every
# variable is `named`.
overview_blocks <- function(fit, members, tightness, markers, call) {
  few <- fit$d <= most_named
  block <- function(title, label, columns, specific = integer(), named = TRUE) {
    shown <- if (named) columns else utils::head(columns, 60)
    list(
      title = title, label = label, columns = shown, names = variable_labels(fit)[shown],
      size = length(columns), specific = specific, named = named
    )
  }
  modules <- Map(by_module(members, members), by_module(tightness, tightness), f = function(m, t) {
    columns <- m$column[order(m$correlation < 0)]
    block("Modules", one_line(m$module[1]), columns, t$cluster[t$specific], named = few)
  })
  markers <- if (is.null(markers)) {
    if (few) 0 else clamp((if (length(modules) > 3) 24 else 40) %/% fit$G, 1, 12)
  } else {
    check_marker_count(markers, call)
  }
  picked <- if (markers > 0) best_markers(fit, markers, call)
  marked <- lapply(names(picked), function(k) block("Markers", k, picked[[k]]))
  rest <- setdiff(distinct_columns(fit), members$column)
  if (!few) rest <- if (length(c(marked, modules)) == 0) most_variable(fit, 40)
  c(marked, modules, if (length(rest) > 0) list(block("Other", "", by_peak(fit, rest))))
}

check_marker_count <- function(markers, call) {
  if (!is.numeric(markers) || !isTRUE(markers %in% 0:100)) {
    abort_expected(markers, "one whole number from 0 to 100", "markers", call)
  }
  markers
}

# For each cluster, its `count` best markers upwards. One that marks several goes to the best.
best_markers <- function(fit, count, call) {
  markers <- highest_markers(fit, call)
  markers <- leading_markers(markers[is.na(fit$copyOf[markers$column]), ], count, "up")
  split(markers$column, markers$cluster)
}

most_variable <- function(fit, count) {
  columns <- distinct_columns(fit)
  utils::head(columns[order(-drop(total_variance(fit) %*% fit$parameters$pro)[columns])], count)
}

# By the cluster in which each variable is highest, and there from the highest down.
by_peak <- function(fit, columns) {
  shifts <- mean_shifts(fit)[columns, , drop = FALSE]
  peak <- max.col(shifts, "first")
  columns[order(peak, -shifts[cbind(seq_along(peak), peak)])]
}
