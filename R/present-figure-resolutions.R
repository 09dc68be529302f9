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

# The score, the support and the mean stability of each resolution, as far as they are known.
resolution_curves <- function(resolutions, tried) {
  name <- resolutions$scoreName
  curves <- list(
    resolutions$score[tried],
    Support = resolutions[["support"]][tried], Stability = resolutions$stability[tried]
  )
  names(curves)[1] <- capitalised(name)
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

resolutions_figure <- function(fit, annotation = NULL, colours = NULL, call) {
  new_figure(draw_resolutions, resolutions_layout(fit, annotation, colours, call))
}

draw_resolutions <- function(layout, page) {
  count <- length(layout$tried)
  ylim <- c(count + 0.3, 0.4)
  if (!is.null(layout$keys)) page <- draw_keys(page, legends = bar_legends(layout$keys))
  page <- inset(page, left = lines_high(2.8), bottom = lines_high(2.6), right = lines_high(0.5))
  trees <- length(layout$trees)
  sizes <- c(rep(6 / trees, trees), rep(1, length(layout$curves)))
  boxes <- lapply(spans(page$x, sizes, lines_high(0.9)), function(x) list(x = x, y = page$y))

  half <- min(0.16, lines_high(0.5) * count / diff(page$y))
  for (i in seq_len(trees)) {
    open_box(boxes[[i]], 0:1, ylim)
    draw_splits(layout$trees[[i]], half)
    draw_cluster_bars(layout$numbers, layout$chosen, half)
    title <- if (trees > 1) layout$trees[[i]]$title else layout$xlab
    margin_text(title, 1, if (trees > 1) 0.3 else 1.5, diff(boxes[[i]]$x))
  }
  open_box(boxes[[1]], 0:1, ylim)
  cex <- min(0.95, diff(page$y) / count / lines_high(0.8))
  graphics::mtext(
    layout$tried, 2, 0.3,
    at = seq_len(count), las = 1, cex = cex * graphics::par("cex"),
    font = 1 + seq_len(count) %in% layout$chosen
  )
  margin_text("Number of clusters (G)", 2, 1.8, diff(page$y))
  curves <- layout$curves
  for (i in seq_along(curves)) {
    draw_resolution_curve(curves[[i]], names(curves)[i], layout$chosen, boxes[[trees + i]], ylim)
  }
}

# `half` is half of a bar's height.
draw_splits <- function(tree, half) {
  along <- seq(0, 1, length.out = 16)
  eased <- (1 - cospi(along)) / 2
  for (i in seq_along(tree$flows)) {
    flows <- tree$flows[[i]]
    left <- outer(1 - eased, flows$start) + outer(eased, flows$to)
    right <- sweep(left, 2, flows$end - flows$start, "+")[rev(seq_along(along)), , drop = FALSE]
    y <- i + half + (1 - 2 * half) * c(along, rev(along), NA)
    graphics::polygon(
      rbind(left, right, NA)[TRUE], rep(y, nrow(flows)),
      col = grDevices::adjustcolor(tree$palette[flows$colour], 0.3), border = NA
    )
  }
  for (i in seq_along(tree$levels)) {
    pieces <- tree$levels[[i]]
    colours <- tree$palette[pieces$colour]
    graphics::rect(pieces$start, i - half, pieces$end, i + half, col = colours, border = NA)
  }
}

# Outlines each cluster, and writes its number above it, as large as the neighbours in its row
# allow.
draw_cluster_bars <- function(numbers, chosen, half) {
  own <- numbers$level %in% chosen
  graphics::rect(
    numbers$start, numbers$level - half, numbers$end, numbers$level + half,
    border = "grey15", lwd = ifelse(own, 1.8, 0.6), xpd = TRUE
  )
  tallest <- min(0.8, 0.7 * (1 - 2 * half) / abs(graphics::strheight("0")))
  for (row in split(numbers, numbers$level)) {
    x <- (row$start + row$end) / 2
    widths <- graphics::strwidth(row$cluster, font = 2)
    cex <- min(tallest, 0.85 * diff(x) / ((widths[-1] + widths[-nrow(row)]) / 2))
    if (cex >= 0.75 * least_cex()) {
      graphics::text(
        x, row$level - half, row$cluster,
        cex = cex, font = 1 + row$level %in% chosen, adj = c(0.5, -0.3), xpd = TRUE
      )
    }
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
