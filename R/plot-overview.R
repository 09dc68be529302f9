overview_figure <- function(fit, annotation = NULL, scale = TRUE, modules = NULL, markers = NULL,
                            call) {
  new_figure(draw_overview, overview_layout(fit, annotation, scale, modules, markers, call))
}

draw_overview <- function(layout, page) {
  legends <- bar_legends(layout$annotation, anyNA(layout$blocks, recursive = TRUE))
  page <- draw_keys(draw_note(layout$note, page), layout$scale, legends)
  frame <- overview_frame(layout, page)
  draw_overview_header(layout, frame)
  for (i in seq_along(layout$blocks)) {
    draw_block(layout$blocks[[i]], frame$rows[[i]], layout, frame)
  }
  for (i in seq_along(layout$slices)) {
    rows <- layout$slices[[i]]$rows
    open_box(list(x = frame$columns[[i]], y = frame$body$y), c(0, length(rows)))
    draw_names(take_names(frame$sample_names, rows), 1)
  }
  open_box(page)
  for (title in unique(frame$titles)) {
    y <- range(frame$rows[frame$titles == title])
    if (text_width(title, 0.7, font = 2) < diff(y)) {
      fitted_text(page$x[1], mean(y), title, diff(y), font = 2, srt = 90, adj = c(0.5, 1))
    }
  }
}

# Shares out the page: the `columns` of the slices and the `rows` of the blocks within the `body`.
overview_frame <- function(layout, page) {
  part <- function(things, name, type) vapply(things, `[[`, type, name)
  blocks <- layout$blocks
  named <- part(blocks, "named", NA)
  titles <- part(blocks, "title", "")
  strips <- c(
    Stability = if (!is.null(layout$stability)) 1.8, Cluster = 1.15,
    stats::setNames(rep(0.85, length(layout$annotation)), part(layout$annotation, "title", ""))
  )
  strips <- strips * min(lines_high(1), 0.3 * diff(page$y) / sum(strips))
  labels <- c(names(strips), unlist(lapply(blocks, block_names)))
  right <- min(text_width(labels, 0.8) + lines_high(0.8), diff(page$x) / 4)
  left <- lines_high(1.7) + text_width(part(blocks, "label", ""), 0.9)
  body <- inset(page, left = left, right = right, top = sum(strips) + lines_high(0.15))

  widths <- part(layout$slices, "width", 0)
  columns <- spans(body$x, widths, min(lines_high(0.25), 0.1 * diff(body$x) / length(widths)))
  pitch <- min(vapply(columns, diff, 0) / lengths(lapply(layout$slices, `[[`, "rows")))
  sample_names <- fit_names(layout$sample_names, 0.8 * pitch, diff(page$y) / 9)
  body <- inset(body, bottom = sample_names$depth + lines_high(0.2))

  # Named variables get a line each, as far as that leaves the modules their share.
  heights <- ifelse(named, part(blocks, "size", 0), sqrt(part(blocks, "size", 0)))
  if (any(named) && !all(named)) {
    share <- sum(heights[named]) * lines_high(0.8) / diff(body$y)
    share <- clamp(share, 1 - 0.15 * sum(!named), max(0.45, 1 - 0.06 * sum(!named)))
    heights <- ifelse(named, share, 1 - share) * heights / stats::ave(heights, named, FUN = sum)
  }
  gaps <- ifelse(titles[-1] == titles[-length(titles)], 1, 3.5)
  rows <- spans(rev(body$y), heights, gaps * min(lines_high(0.18), 0.12 * diff(body$y) / sum(gaps)))
  list(
    body = body, columns = columns, rows = rows, titles = titles, sample_names = sample_names,
    strips = stats::setNames(spans(page$y[2] - c(0, sum(strips)), strips, 0.03), names(strips)),
    right = right - lines_high(0.5)
  )
}

# The text to the right of a block, from the top.
block_names <- function(block) {
  if (block$named) {
    return(block$names)
  }
  c(paste0(block$names[1], " (", format_count(block$size), ")"), utils::head(block$names[-1], 3))
}

draw_block <- function(block, y, layout, frame) {
  colours <- scale_colours(block$values, layout$scale)
  last <- 0
  for (i in seq_along(layout$slices)) {
    slice <- layout$slices[[i]]
    open_box(list(x = frame$columns[[i]], y = y))
    draw_cells(colours[, last + seq_along(slice$rows), drop = FALSE])
    if (slice$cluster %in% block$specific) graphics::box(lwd = 1.6, ljoin = "mitre")
    last <- last + length(slice$rows)
  }

  open_box(list(x = frame$body$x, y = y))
  cex <- min(0.9, diff(y) / lines_high(0.6))
  if (cex >= least_cex()) draw_names(list(text = block$label, cex = cex), 2, mean(y))
  names <- block_names(block)
  if (!block$named) names <- utils::head(names, max(1, diff(y) %/% lines_high(0.7)))
  pitch <- min(diff(y) / length(names), if (!block$named) lines_high(0.7))
  at <- mean(y) - pitch * (seq_along(names) - (length(names) + 1) / 2)
  cex <- min(0.8, max(pitch / lines_high(0.9), min(least_cex(), pitch / lines_high(0.7))))
  if (cex >= least_cex()) {
    draw_names(list(text = shorten(names, frame$right, cex), cex = cex), 4, at)
  }
}

# From the top: each sample's stability, its cluster, and what is known about it.
draw_overview_header <- function(layout, frame) {
  colours <- cluster_colours(layout$G)
  painters <- c(
    if (!is.null(layout$stability)) {
      function(slice, box) draw_stability_bars(layout$stability[slice$rows], box)
    },
    function(slice, box) draw_cluster_label(slice$cluster, colours[slice$cluster], box),
    lapply(layout$annotation, function(bar) {
      function(slice, box) draw_cells(t(bar_colours(bar, bar$classes[slice$rows])))
    })
  )
  for (s in seq_along(painters)) {
    y <- frame$strips[[s]]
    for (i in seq_along(layout$slices)) {
      box <- list(x = frame$columns[[i]], y = y)
      open_box(box)
      painters[[s]](layout$slices[[i]], box)
    }
    draw_names(fit_text(names(frame$strips)[s], frame$right, 0.8), 4, mean(y))
  }
  if (!is.null(layout$stability)) {
    open_box(list(x = frame$body$x, y = frame$strips[[1]]), ylim = 0:1)
    draw_names(list(text = 0:1, cex = 0.7), 2, c(0.15, 0.85))
  }
}

# Bars from 0 to 1 against a pale ground, which shows through where a sample is in doubt.
draw_stability_bars <- function(stability, box) {
  edges <- seq(box$x[1], box$x[2], length.out = length(stability) + 1)
  tops <- box$y[1] + diff(box$y) * replace(stability, is.na(stability), 0)
  graphics::rect(box$x[1], box$y[1], box$x[2], box$y[2], col = "grey92", border = NA)
  graphics::polygon(
    rep(edges, each = 2), c(box$y[1], rep(tops, each = 2), box$y[1]),
    col = "grey45", border = NA
  )
}

draw_cluster_label <- function(cluster, colour, box) {
  graphics::rect(box$x[1], box$y[1], box$x[2], box$y[2], col = colour, border = NA)
  cex <- min(0.9, 0.95 * diff(box$x) / text_width(cluster, font = 2))
  if (cex >= least_cex()) {
    graphics::text(mean(box$x), mean(box$y), cluster, cex = cex, font = 2, col = ink_on(colour))
  }
}
