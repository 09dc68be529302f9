overview_figure <- function(fit, annotation = NULL, scale = TRUE, modules = NULL, markers = NULL,
                            colours = NULL, call) {
  layout <- overview_layout(fit, annotation, scale, modules, markers, colours, call)
  new_figure(draw_overview, layout)
}

draw_overview <- function(layout, page) {
  legends <- bar_legends(layout$annotation, anyNA(layout$blocks, recursive = TRUE))
  page <- draw_keys(draw_note(layout$note, page), layout$scale, legends)
  frame <- overview_frame(layout, page)
  draw_overview_header(layout, frame)
  for (i in seq_along(layout$blocks)) {
    draw_block(layout$blocks[[i]], frame$rows[[i]], take_names(frame$labels, i), layout, frame)
  }
  for (i in seq_along(layout$slices)) {
    at <- layout$slices[[i]]$at
    open_box(list(x = frame$columns[[i]], y = frame$body$y), c(0, length(at)))
    draw_names(take_names(frame$sample_names, at), 1)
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
  blocks <- layout$blocks
  titles <- vapply(blocks, `[[`, "", "title")
  strips <- strip_spans(c(
    Stability = if (!is.null(layout$stability)) 1.8, Cluster = 1.15, bar_heights(layout$annotation)
  ), page)
  labels <- fit_text(vapply(blocks, `[[`, "", "label"), diff(page$x) / 6, 0.9)
  left <- lines_high(1.7) + text_width(labels$text, labels$cex)
  body <- inset(page, left = left, top = page$y[2] - min(unlist(strips)) + lines_high(0.2))

  widths <- vapply(layout$slices, `[[`, 0, "width")
  pitch <- min(0.8 * diff(body$x) * widths / lengths(lapply(layout$slices, `[[`, "rows")))
  sample_names <- fit_names(layout$sample_names, 0.8 * pitch, diff(page$y) / 9)
  body <- inset(body, bottom = sample_names$depth + lines_high(0.2))
  gaps <- ifelse(titles[-1] != titles[-length(titles)], 3.5, ifelse(titles[-1] == "Assays", 2, 1))
  gaps <- gaps * min(lines_high(0.18), 0.1 * diff(body$y) / sum(gaps))
  rows <- spans(rev(body$y), block_heights(blocks, diff(body$y)), gaps)

  right <- names_margin(strips, blocks, rows, diff(page$x) / 3.5)
  body <- inset(body, right = right + lines_high(0.4))
  columns <- spans(body$x, widths, min(lines_high(0.25), 0.1 * diff(body$x) / length(widths)))
  list(
    body = body, columns = columns, rows = rows, titles = titles, sample_names = sample_names,
    strips = strips, right = right, labels = labels
  )
}

# Named variables get a line each, as far as that leaves the modules their share of the `room`.
block_heights <- function(blocks, room) {
  named <- vapply(blocks, `[[`, NA, "named")
  heights <- vapply(blocks, `[[`, 0, "size")^ifelse(named, 1, 0.3)
  if (all(named) || !any(named)) {
    return(heights)
  }
  share <- sum(heights[named]) * lines_high(0.7) / room
  share <- clamp(share, 1 - 0.15 * sum(!named), max(0.6, 1 - 0.04 * sum(!named)))
  ifelse(named, share, 1 - share) * heights / stats::ave(heights, named, FUN = sum)
}

draw_block <- function(block, y, label, layout, frame) {
  colours <- scale_colours(block$values, layout$scale)
  for (i in seq_along(layout$slices)) {
    slice <- layout$slices[[i]]
    open_box(list(x = frame$columns[[i]], y = y))
    draw_cells(colours[, slice$at, drop = FALSE])
    if (slice$cluster %in% block$specific) graphics::box(lwd = 1.4, ljoin = "mitre")
  }
  open_box(list(x = frame$body$x, y = y))
  label$cex <- min(label$cex, diff(y) / lines_high(0.7))
  if (label$cex >= 0.9 * least_cex()) draw_names(label, 2, mean(y))
  draw_block_names(block, y, frame$right)
}

# From the top: each sample's stability, its cluster, and what is known about it.
draw_overview_header <- function(layout, frame) {
  colours <- layout$palette
  painters <- c(
    if (!is.null(layout$stability)) {
      function(slice, box) draw_stability_bars(layout$stability[slice$at], box)
    },
    function(slice, box) draw_cluster_label(slice$cluster, colours[slice$cluster], box),
    lapply(layout$annotation, function(bar) {
      function(slice, box) draw_cells(t(bar_colours(bar, bar$classes[slice$at])))
    })
  )
  for (s in seq_along(painters)) {
    y <- frame$strips[[s]]
    for (i in seq_along(layout$slices)) {
      box <- list(x = frame$columns[[i]], y = y)
      open_box(box)
      painters[[s]](layout$slices[[i]], box)
    }
  }
  draw_strip_names(frame$strips, frame$body$x, frame$right)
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

# The number of a narrow cluster is turned on its side.
draw_cluster_label <- function(cluster, colour, box) {
  graphics::rect(box$x[1], box$y[1], box$x[2], box$y[2], col = colour, border = NA)
  cex <- min(0.9, 0.95 * diff(box$x) / text_width(cluster, font = 2))
  turned <- cex < least_cex()
  if (turned) cex <- min(least_cex(), diff(box$x) / lines_high(0.65))
  if (cex >= 0.75 * least_cex()) {
    graphics::text(
      mean(box$x), mean(box$y), cluster,
      cex = cex, font = 2, col = ink_on(colour), srt = 90 * turned
    )
  }
}
