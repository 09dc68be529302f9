# How clusters split as G grows: a row of bars for each G, joined by the samples that they share.

resolutions_figure <- function(fit, call) {
  new_figure(draw_resolutions, resolutions_layout(fit))
}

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

draw_resolutions <- function(layout, page) {
  count <- length(layout$tried)
  ylim <- c(count + 0.4, 0.6)
  page <- inset(page, left = lines_high(2.8), bottom = lines_high(2.6), right = lines_high(0.5))
  sizes <- c(4, rep(1, length(layout$curves)))
  boxes <- lapply(spans(page$x, sizes, lines_high(0.9)), function(x) list(x = x, y = page$y))

  open_box(boxes[[1]], 0:1, ylim)
  draw_splits(layout, half = min(0.2, lines_high(0.5) * count / diff(page$y)))
  cex <- min(0.95, diff(page$y) / count / lines_high(0.8))
  graphics::mtext(
    layout$tried, 2, 0.3,
    at = seq_len(count), las = 1, cex = cex * graphics::par("cex"),
    font = 1 + seq_len(count) %in% layout$chosen
  )
  margin_text("Number of clusters (G)", 2, 1.8, diff(page$y))
  title <- paste("Samples, coloured by their cluster at G =", layout$G)
  margin_text(title, 1, 1.5, diff(boxes[[1]]$x))
  curves <- layout$curves
  for (i in seq_along(curves)) {
    draw_resolution_curve(curves[[i]], names(curves)[i], layout$chosen, boxes[[i + 1]], ylim)
  }
}

# `half` is half of a bar's height.
draw_splits <- function(layout, half) {
  colours <- subtype_colours(layout$G)[layout$clusters]
  along <- seq(0, 1, length.out = 16)
  eased <- (1 - cospi(along)) / 2
  for (i in seq_along(layout$flows)) {
    flows <- layout$flows[[i]]
    left <- outer(1 - eased, flows$start) + outer(eased, flows$to)
    right <- sweep(left, 2, flows$end - flows$start, "+")[rev(seq_along(along)), , drop = FALSE]
    y <- i + half + (1 - 2 * half) * c(along, rev(along), NA)
    graphics::polygon(
      rbind(left, right, NA)[TRUE], rep(y, nrow(flows)),
      col = grDevices::adjustcolor(colours, 0.3)[flows$colour], border = NA
    )
  }
  for (i in seq_along(layout$levels)) {
    pieces <- layout$levels[[i]]
    bars <- function(start, end, ...) graphics::rect(start, i - half, end, i + half, ...)
    bars(pieces$start, pieces$end, col = colours[pieces$colour], border = NA)
    bars(
      tapply(pieces$start, pieces$place, min), tapply(pieces$end, pieces$place, max),
      border = "grey15", lwd = if (i %in% layout$chosen) 1.8 else 0.6, xpd = TRUE
    )
  }
  if (!is.na(layout$chosen)) {
    own <- layout$levels[[layout$chosen]]
    cex <- min(0.8, 2 * half / abs(graphics::strheight("0")) / 1.15)
    labels <- layout$clusters[own$colour]
    fits <- graphics::strwidth(labels, cex = cex, font = 2) < own$end - own$start
    graphics::text(
      (own$start + own$end) / 2, layout$chosen, ifelse(fits & cex >= least_cex(), labels, ""),
      cex = cex, font = 2, col = ink_on(colours[own$colour])
    )
  }
}

draw_resolution_curve <- function(values, title, chosen, box, ylim) {
  open_box(box, padded_range(values, 0.15), ylim)
  graphics::abline(h = seq_along(values), col = "grey92")
  graphics::lines(values, seq_along(values), col = frame_colour)
  is_chosen <- seq_along(values) %in% chosen
  graphics::points(
    values, seq_along(values),
    pch = 21, bg = ifelse(is_chosen, "black", "white"), cex = ifelse(is_chosen, 1.5, 0.9)
  )
  draw_axis(1, range(inner_ticks(graphics::par("usr")[1:2])), gap.axis = 0.25)
  margin_text(title, 1, 1.5, diff(box$x))
  draw_frame()
}
