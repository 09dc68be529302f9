# The heatmap by cluster and module: variables in rows, so that their names can be read.

# `slices` are the clusters from left to right, and `blocks` the sets of variables from the top. A
# slice has its `rows` of the fit, and where they are `at` among the samples drawn.
overview_layout <- function(fit, annotation = NULL, scale = TRUE, modules = NULL, markers = NULL,
                            colours = NULL, call = rlang::caller_env()) {
  members <- module_members(fit, modules %||% geneModules(fit), call)
  count <- length(unique(members$module))
  members <- first_modules(members, if (is.null(fit[["assays"]])) 15 else 8)
  tightness <- member_tightness(fit, members, call = call)
  slices <- overview_slices(fit, members, tightness)
  rows <- unlist(lapply(slices, `[[`, "rows"))
  bars <- sample_bars(fit, annotation, colours, rows, call)
  blocks <- overview_blocks(fit, members, tightness, markers, call)
  c(fill_blocks(fit, blocks, rows, scale, call), list(
    slices = slices, palette = bars$clusters$colours, annotation = bars$annotation,
    stability = unname(fit[["stability"]][rows]), sample_names = shown_row_names(fit, rows),
    note = c(
      subset_note(length(rows), fit$n, "samples"),
      subset_note(length(unique(members$module)), count, "modules"),
      if (count == 0) "There are no modules",
      if (!is.null(fit[["assays"]]) && fit$G > 1) "In each assay: its markers, by cluster",
      if (!all(vapply(blocks, `[[`, NA, "named"))) "Beside each module: its hubs and its size",
      if (any(tightness$specific)) "Outlined: clearly tighter than in the other clusters"
    )
  ))
}

# Samples go by their score on the cluster's tightest module, which shows it as a gradient.
overview_slices <- function(fit, members, tightness) {
  certainty <- fit[["stability"]] %||% -fit$uncertainty
  rows <- cluster_rows(fit)
  clusters <- which(lengths(rows) > 0)
  # A tiny cluster is drawn wider than its share, so that it can be seen.
  widths <- pmax(lengths(rows), min(0.03, 0.7 / fit$G) * fit$n)[clusters]
  widths <- widths / sum(widths)
  drawn <- Map(thin, rows[clusters], ceiling(1200 * widths))
  Map(clusters, drawn, widths, places_among(drawn), f = function(k, rows, width, at) {
    own <- tightness[tightness$cluster == k, ]
    tightest <- members[members$module %in% own$module[order(-own$specific, -own$tightness)[1]], ]
    key <- if (nrow(tightest) > 0) module_gradient(fit, tightest, rows) else certainty[rows]
    list(cluster = k, rows = rows[order(-key)], at = at, width = width)
  })
}

# The signed mean of a module's leading members, each standardised by the model.
module_gradient <- function(fit, members, rows) {
  members <- utils::head(members, 60)
  pro <- fit$parameters$pro
  centre <- drop(fit$parameters$mean %*% pro)[members$column]
  spread <- sqrt(drop(total_variance(fit) %*% pro))[members$column]
  values <- (t(model_values(fit, members$column, rows)) - centre) / spread
  colMeans(values * ifelse(members$correlation < 0, -1, 1), na.rm = TRUE)
}

# The markers, then the modules, then the other variables if there are few or there is nothing else.
# With several assays, each has a block of its own above the modules, which may span them.
overview_blocks <- function(fit, members, tightness, markers, call) {
  few <- fit$d <= most_named
  index <- input_index(fit, "columns")
  modules <- Map(by_module(members, members), by_module(tightness, tightness), f = function(m, t) {
    columns <- m$column[order(m$correlation < 0)]
    new_block("Modules", one_line(m$module[1]), index[columns], t$cluster[t$specific], named = few)
  })
  if (!is.null(fit[["assays"]])) {
    return(c(assay_blocks(fit, markers, call), modules))
  }
  marked <- marker_blocks(fit, markers, named = if (few) index, call)
  rest <- if (few) {
    setdiff(distinct_columns(fit), members$column)
  } else if (length(c(marked, modules)) == 0) {
    most_variable(fit, distinct_columns(fit), 40)
  }
  c(marked, modules, if (length(rest) > 0) list(new_block("Other", "", index[by_peak(fit, rest)])))
}

# By the cluster in which each variable is highest, and there from the highest down.
by_peak <- function(fit, columns) {
  shifts <- mean_shifts(fit)[columns, , drop = FALSE]
  peak <- max.col(shifts, "first")
  columns[order(peak, -shifts[cbind(seq_along(peak), peak)])]
}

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

# What the heatmaps with variables in rows have in common: strips above, and blocks with names.

# The intervals of strips of these `heights`, in lines, at the top of the page. Many strips get
# thinner, so that they leave the blocks most of it.
strip_spans <- function(heights, page) {
  heights <- heights * min(lines_high(1), 0.36 * diff(page$y) / sum(heights))
  gap <- min(0.03, min(heights) / 6)
  stats::setNames(spans(page$y[2] - c(0, sum(heights)), heights, gap), names(heights))
}

bar_heights <- function(bars) stats::setNames(rep(0.85, length(bars)), bar_titles(bars))

draw_strip_names <- function(strips, x, room) {
  for (i in seq_along(strips)) {
    open_box(list(x = x, y = strips[[i]]))
    cex <- min(0.8, diff(strips[[i]]) / lines_high(0.55))
    draw_names(fit_text(names(strips)[i], room, cex), 4, mean(strips[[i]]))
  }
}

# The least distance between two lines of names.
least_pitch <- function() lines_high(0.8) * least_cex()

# The room, up to about `most`, for the names of the `strips` and of the `blocks` at these `rows`.
names_margin <- function(strips, blocks, rows, most) {
  widths <- Map(blocks, rows, f = function(block, y) {
    lines <- block_lines(block, diff(y), most)
    text_width(lines$text, lines$cex)
  })
  1.06 * min(max(text_width(names(strips), 0.8), unlist(widths)), most)
}

# The lines of text beside a block of this `height`, and their `pitch`. Rows that are too thin for a
# name each share lines, as far as there is `room`. A block that is not named in full gives its
# first names and its size.
block_lines <- function(block, height, room) {
  if (block$named) {
    fits <- function(text) text_width(text, least_cex()) <= room
    text <- join_names(block$names, height %/% least_pitch(), fits)
    pitch <- height / length(text)
  } else {
    text <- c(paste0(block$names[1], " (", format_count(block$size), ")"), block$names[-1])
    text <- utils::head(text, clamp(height %/% lines_high(0.6), 1, 4))
    pitch <- min(height / length(text), lines_high(0.6))
  }
  cex <- max(min(pitch / lines_high(0.9), 0.8, 0.95 * room / text_width(text)), least_cex())
  list(text = if (pitch > 0.8 * least_pitch()) text, pitch = pitch, cex = cex)
}

# Writes the names at the right of the open box, which spans `y`.
draw_block_names <- function(block, y, room) {
  lines <- block_lines(block, diff(y), room)
  if (!is.null(lines$text)) {
    at <- mean(y) - lines$pitch * (seq_along(lines$text) - (length(lines$text) + 1) / 2)
    draw_names(fit_text(lines$text, room, lines$cex), 4, at)
  }
}
