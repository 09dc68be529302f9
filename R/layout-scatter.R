# Below this stability a sample counts as doubtful.
doubtful_below <- 0.8
stability_labels <- c(paste(doubtful_below, "to 1"), paste("below", doubtful_below))

# `pairs` has the columns of `scores` for each panel. One component alone is drawn against cluster.
components_layout <- function(fit, components = NULL, annotation = NULL,
                              call = rlang::caller_env()) {
  if (!is_auto(fit)) {
    abort("Only a result of {.fn mfabiclustAuto} has components.", "argument", call)
  }
  available <- ncol(fit$components)
  # Two dimensions cannot keep many clusters apart.
  components <- components %||% seq_len(min(available, if (fit$G > 4) 4 else 2))
  components <- unique(check_counts(components, "components", call, most = available))
  bars <- annotation_bars(fit, annotation, call)
  if (length(bars) > 1) {
    abort("Give one {.arg annotation} to colour by, not {length(bars)}.", "argument", call)
  }
  rows <- thinned_rows(fit, 10000)
  # Drawn in a mixed order, no cluster hides another.
  rows <- rows[order(golden_steps(length(rows)))]
  clusters <- unname(fit$classification[rows])
  scores <- fit$components[rows, components, drop = FALSE]
  if (ncol(scores) == 1) {
    scores <- cbind(scores, Cluster = clusters + 0.6 * (golden_steps(length(rows)) - 0.5))
  }
  key <- if (length(bars) > 0) bars[[1]]
  palette <- cluster_colours(fit$G)
  list(
    scores = scores, clusters = clusters, G = fit$G, key = key, palette = palette,
    classes = key$classes[rows],
    colours = if (is.null(key)) palette[clusters] else bar_colours(key, key$classes[rows]),
    pairs = lapply(seq(2, ncol(scores) + 1, by = 2), function(y) min(y, ncol(scores)) - 1:0),
    doubtful = (fit$stability[rows] < doubtful_below) %in% TRUE,
    note = subset_note(length(rows), fit$n, "samples")
  )
}

cluster_centres <- function(layout, pair) {
  middle <- function(j) c(tapply(layout$scores[, j], layout$clusters, stats::median))
  data.frame(cluster = sort(unique(layout$clusters)), x = middle(pair[1]), y = middle(pair[2]))
}
