# How clusters split as G grows: a row of bars for each G, joined by the samples that they share.

# Each of the `levels` holds the samples as `pieces`, split by their cluster at that G and by their
# cluster in the fit, which gives the colour. `flows[[i]]` joins level i to the next.
resolutions_layout <- function(fit) {
  resolutions <- fit$resolutions
  labels <- resolutions$classification
  labels <- labels[, order(as.integer(colnames(labels))), drop = FALSE]
  tried <- colnames(labels)
  chosen <- match(as.character(fit$G), tried)
  places <- cluster_places(labels, fit$classification)
  gap <- min(0.015, 0.25 / max(labels))
  pieces <- function(i, other = i) {
    stack_pieces(places[, i], places[, ncol(places)], places[, other], gap, max(labels))
  }
  cluster_at <- fit$classification[match(seq_len(fit$G), places[, ncol(places)])]
  flows <- lapply(seq_len(ncol(labels) - 1), function(i) {
    above <- pieces(i, i + 1)
    below <- pieces(i + 1, i)
    below <- below[order(below$other, below$colour, below$place), ]
    cbind(above[c("colour", "start", "end")], to = below$start)
  })
  list(
    tried = tried, chosen = chosen, G = fit$G, levels = lapply(seq_along(tried), pieces),
    flows = flows, clusters = unname(cluster_at), curves = resolution_curves(resolutions, tried)
  )
}

# Lays the samples along 0 to 1 by `place`, then `colour`, then `other`: a row for each combination.
# Every level leaves room for the gaps of the one with the `most` clusters, so that widths agree.
stack_pieces <- function(place, colour, other, gap, most) {
  counts <- table(other = other, colour = colour, place = place)
  pieces <- as.data.frame(which(counts > 0, arr.ind = TRUE), row.names = NA)
  widths <- counts[counts > 0] / length(place) * (1 - gap * (most - 1))
  pieces$end <- cumsum(widths) + gap * (pieces$place - 1 + (most - max(place)) / 2)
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

# Each sample's cluster as its place from the left, at each G and lastly in the `chosen` clusters.
# A cluster goes under its samples' mean place one level up, so that few flows cross.
cluster_places <- function(labels, chosen) {
  place <- function(clusters, above) {
    clusters <- factor(clusters)
    rank(tapply(above, clusters, mean), ties.method = "first")[clusters]
  }
  places <- labels
  for (i in seq_len(ncol(labels))) {
    above <- if (i == 1) 0 else places[, i - 1]
    places[, i] <- place(labels[, i], above + 1e-6 * chosen)
  }
  cbind(places, place(chosen, places[, match(as.character(max(chosen)), colnames(labels), 1)]))
}
