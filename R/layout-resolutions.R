# How clusters split as G grows: a row of bars for each G, joined by the samples that they share.

# There is one of the `trees` for each of the `colourings`: the annotations, or else the fit's own
# clusters. `numbers` has each cluster's bar at each `level`, with its number at that G.
resolutions_layout <- function(fit, annotation = NULL, colours = NULL, call = rlang::caller_env()) {
  resolutions <- fit$resolutions
  labels <- resolutions$classification
  labels <- unname(labels[, order(as.integer(colnames(labels))), drop = FALSE])
  tried <- as.character(sort(as.integer(colnames(resolutions$classification))))
  chosen <- match(as.character(fit$G), tried)
  places <- cluster_places(labels, fit$classification)

  bars <- sample_bars(fit, annotation, colours, seq_len(fit$n), call)
  annotated <- length(bars$annotation) > 0
  colourings <- if (annotated) lapply(bars$annotation, binned_bar) else list(bars$clusters)
  trees <- lapply(colourings, function(bar) {
    codes <- replace(as.integer(bar$classes), is.na(bar$classes), length(bar$labels) + 1L)
    # The fit's own clusters stand in every bar as they stand in their own row.
    order <- if (annotated) codes else places[, if (is.na(chosen)) 1 else chosen]
    palette <- c(bar$colours, missing_colour)[codes[match(seq_len(max(order)), order)]]
    c(split_tree(places, order), list(palette = palette, title = bar$title))
  })
  numbers <- do.call(rbind, lapply(seq_along(tried), function(i) {
    bars <- stack_pieces(places[, i], 1L, 1L, max(places))
    cluster <- labels[match(bars$place, places[, i]), i]
    data.frame(level = i, cluster = cluster, start = bars$start, end = bars$end)
  }))
  list(
    tried = tried, chosen = chosen, trees = trees, numbers = numbers,
    keys = if (annotated) colourings, curves = resolution_curves(resolutions, tried),
    xlab = paste(
      "Samples, coloured by",
      if (annotated) bar_titles(colourings) else paste("their cluster at G =", fit$G)
    )
  )
}

# A continuous bar as classes, from one of its round values to the next.
binned_bar <- function(bar) {
  if (is.null(bar$scale)) {
    return(bar)
  }
  last <- length(bar$ticks)
  labels <- c(
    paste("below", bar$labels[1]), paste(bar$labels[-last], "to", bar$labels[-1]),
    paste("above", bar$labels[last])
  )
  bin <- findInterval(bar$classes, bar$ticks, rightmost.closed = TRUE) + 1
  classes <- droplevels(factor(bin, seq_along(labels), labels))
  colours <- scale_colours(tapply(bar$classes, classes, mean), bar$scale)
  list(title = bar$title, classes = classes, labels = levels(classes), colours = c(colours))
}

# Each of the `levels` holds the samples as pieces, split by their place at that G and by their
# `colour`. `flows[[i]]` joins level i to the next.
split_tree <- function(places, colour) {
  pieces <- function(i, other = NULL) {
    stack_pieces(places[, i], colour, if (is.null(other)) 1L else places[, other], max(places))
  }
  flows <- lapply(seq_len(ncol(places) - 1), function(i) {
    below <- pieces(i + 1, i)
    below <- below[order(below$other, below$colour, below$place), ]
    cbind(pieces(i, i + 1)[c("colour", "start", "end")], to = below$start)
  })
  list(levels = lapply(seq_len(ncol(places)), pieces), flows = flows)
}

# Lays the samples along 0 to 1 by `place`, then `colour`, then `other`: a row for each combination.
# Every level leaves room for the gaps of the one with the `most` clusters, so that widths agree.
stack_pieces <- function(place, colour, other, most) {
  sizes <- c(max(other), max(colour), max(place))
  counts <- tabulate(other + sizes[1] * (colour - 1 + sizes[2] * (place - 1)), prod(sizes))
  pieces <- as.data.frame(arrayInd(which(counts > 0), sizes))
  names(pieces) <- c("other", "colour", "place")
  gap <- min(0.02, 0.35 / most)
  widths <- counts[counts > 0] / length(place) * (1 - gap * (most - 1))
  pieces$end <- cumsum(widths) + gap * (pieces$place - 1 + (most - sizes[3]) / 2)
  pieces$start <- pieces$end - widths
  pieces
}

# The score and the mean stability of each resolution, as far as they are known.
resolution_curves <- function(resolutions, tried) {
  name <- resolutions$scoreName
  curves <- list(resolutions$score[tried], resolutions$stability[tried])
  names(curves) <- c(paste0(toupper(substr(name, 1, 1)), substring(name, 2)), "Stability")
  Filter(function(values) any(is.finite(values)), curves)
}

# Each sample's cluster as its place from the left, at each G. A cluster goes under its samples'
# mean place one level up, so that few flows cross, and the fit's `own` clusters break ties.
cluster_places <- function(labels, own) {
  places <- labels
  above <- 0
  for (i in seq_len(ncol(labels))) {
    totals <- rowsum(cbind(above + 1e-6 * own, 1), labels[, i])
    ranks <- rank(totals[, 1] / totals[, 2], ties.method = "first")
    places[, i] <- above <- unname(ranks)[match(labels[, i], as.integer(rownames(totals)))]
  }
  places
}
