# The heatmap of subtypes: a block of genes for each, over one order of the samples.

most_drawn_subtypes <- 10

# `found` is from subtypes(), and NULL is returned if it has none. Each of the `blocks` has its
# `subtype`; its `kind`, which is "gradient" unless it is supported; which of the samples drawn are
# `members`, and their `scores`; and the block of its `parent`, the nearest subtype shown that holds
# it, at `depth` steps from the top of its family.
subtypes_layout <- function(fit, found, annotation = NULL, scale = TRUE, subtypes = NULL,
                            genes = 10, colours = NULL, call = rlang::caller_env()) {
  table <- found$table
  genes <- check_count(genes, "genes", call, most = 500)
  if (nrow(table) == 0) {
    return(NULL)
  }
  leading <- c(table$subtype[table$supported], leading_gradients(found))
  shown <- subtypes %||% utils::head(leading, most_drawn_subtypes)
  tree <- subtype_tree(table, unique(check_counts(shown, "subtypes", call, most = nrow(table))))
  rows <- subtype_rows(fit, found, tree$subtype)
  bars <- sample_bars(fit, annotation, colours, rows, call)
  blocks <- lapply(seq_len(nrow(tree)), function(i) {
    k <- tree$subtype[i]
    c(new_block("Subtypes", k, leading_genes(found$genes, k, genes)), tree[i, ], list(
      kind = if (table$supported[k]) table$kind[k] else "gradient", count = table$size[k],
      members = unname(found$samples[rows, k]), scores = unname(found$scores[rows, k])
    ))
  })
  c(fill_blocks(fit, blocks, rows, scale, call), list(
    rows = rows, bars = c(if (fit$G > 1) list(bars$clusters), bars$annotation),
    sample_names = shown_row_names(fit, rows),
    note = c(
      if (!any(table$supported)) "No subtype is supported",
      subset_note(sum(table$supported[tree$subtype]), sum(table$supported), "supported subtypes"),
      subset_note(length(rows), fit$n, "samples"),
      if (max(table$genes[tree$subtype]) > genes) paste("Genes: the best", genes, "of each"),
      if (any(tree$depth > 0)) "Branches are nested subtypes"
    )
  ))
}

# The subtypes `shown`, from the top of the figure: each is followed by those within it. Gradients
# come last, so that the members of subtypes stay together in the samples' order.
subtype_tree <- function(table, shown) {
  parent <- replace(table$within[shown], !table$supported[shown], NA)
  holders <- c(shown[table$supported[shown]], NA)
  while (any(hidden <- !parent %in% holders)) parent[hidden] <- table$within[parent[hidden]]
  families <- function(k, depth) {
    branches <- lapply(shown[parent %in% k], function(child) {
      rbind(data.frame(subtype = child, depth = depth), families(child, depth + 1))
    })
    do.call(rbind, branches[order(!table$supported[shown[parent %in% k]])])
  }
  tree <- families(NA, 0)
  tree$parent <- match(parent[match(tree$subtype, shown)], tree$subtype)
  tree
}

# The samples to draw, from left to right. They are sorted by membership of the first subtype, then
# of the second, and so on. The direction turns at each border, as in a Gray code, so that the
# members on its two sides meet. Last comes the score on the first gradient, or else subtype.
subtype_rows <- function(fit, found, shown) {
  is_supported <- found$table$supported[shown]
  # However small a subtype is, it keeps some members.
  kept <- lapply(shown, function(k) thin(which(found$samples[, k]), 25))
  rows <- sort(unique(c(thin(seq_len(fit$n), 1200), unlist(kept, use.names = FALSE))))
  members <- lapply(shown[is_supported], function(k) found$samples[rows, k])
  turns <- lapply(Reduce(xor, members, accumulate = TRUE), `!`)
  clusters <- if (any(is_supported)) list(fit$classification[rows])
  scores <- found$scores[rows, c(shown[!is_supported], shown)[1]]
  rows[do.call(order, c(turns, clusters, list(-scores)))]
}

# The index of a subtype's best genes: first those that are higher in it, then those that are lower.
leading_genes <- function(genes, subtype, count) {
  genes <- genes[genes$subtype == subtype, ]
  genes <- utils::head(genes[order(genes$rank), ], count)
  genes$index[order(genes$difference < 0)]
}

subtypes_figure <- function(fit, annotation = NULL, scale = TRUE, subtypes = NULL, genes = 10,
                            colours = NULL, call) {
  check_has_subtypes(fit, call)
  found <- fit_subtypes(fit)
  layout <- subtypes_layout(fit, found, annotation, scale, subtypes, genes, colours, call)
  if (is.null(layout)) {
    return(empty_figure("No subtype stands out beyond chance."))
  }
  new_figure(draw_subtypes, layout)
}

band_labels <- c(distinct = "distinct members", graded = "graded members", gradient = "high score")

draw_subtypes <- function(layout, page) {
  blocks <- layout$blocks
  kinds <- intersect(names(kind_colours), vapply(blocks, `[[`, "", "kind"))
  legends <- c(
    list(new_legend("Band", unname(band_labels[kinds]), kind_colours[kinds])),
    bar_legends(layout$bars, anyNA(lapply(blocks, `[[`, "values"), recursive = TRUE))
  )
  page <- draw_keys(draw_note(layout$note, page), layout$scale, legends)
  frame <- subtypes_frame(layout, page)
  for (i in seq_along(layout$bars)) {
    open_box(list(x = frame$body$x, y = frame$strips[[i]]))
    draw_cells(t(bar_colours(layout$bars[[i]])))
  }
  draw_strip_names(frame$strips, frame$body$x, frame$right)
  for (i in seq_along(blocks)) draw_subtype(blocks[[i]], frame$rows[[i]], layout$scale, frame)
  open_box(frame$body, c(0, length(layout$rows)))
  draw_names(frame$sample_names, 1)
  open_box(page)
  draw_subtype_tree(blocks, frame, page$x[1])
}

# Shares out the page. Each of the `rows` holds a block's genes, under a `band` for its members.
subtypes_frame <- function(layout, page) {
  blocks <- layout$blocks
  strips <- if (length(layout$bars) > 0) strip_spans(bar_heights(layout$bars), page)
  body <- inset(page, top = page$y[2] - min(page$y[2], unlist(strips)) + lines_high(0.35))
  pitch <- 0.65 * diff(page$x) / length(layout$rows)
  sample_names <- fit_names(layout$sample_names, pitch, diff(page$y) / 9)
  body <- inset(body, bottom = sample_names$depth + lines_high(0.2))

  each <- diff(body$y) / length(blocks)
  band <- min(lines_high(0.5), 0.17 * each)
  sizes <- pmax(vapply(blocks, `[[`, 0, "size"), 5)
  rows <- spans(rev(body$y) - c(band, 0), sizes, band + min(lines_high(0.4), 0.12 * each))
  cex <- clamp(min(vapply(rows, diff, 0) + band) / lines_high(1.8), least_cex(), 0.9)
  indent <- lines_high(0.9 * cex)
  left <- max(vapply(blocks, function(block) {
    block$depth * indent + text_width(subtype_caption(block), cex)
  }, 0))
  most <- diff(page$x) / 4
  right <- names_margin(strips, blocks, rows, most)
  list(
    body = inset(body, left = min(left, most) + lines_high(0.3), right = right + lines_high(0.4)),
    rows = rows, band = band, strips = strips, sample_names = sample_names, right = right,
    cex = cex, indent = indent
  )
}

subtype_caption <- function(block) {
  if (block$kind == "gradient") {
    c(paste("Gradient", block$subtype), "a score")
  } else {
    c(paste("Subtype", block$subtype), paste0(block$kind, ", n = ", format_count(block$count)))
  }
}

draw_subtype <- function(block, y, scale, frame) {
  xlim <- c(0, length(block$members))
  open_box(list(x = frame$body$x, y = y), xlim)
  draw_cells(scale_colours(block$values, scale))
  draw_block_names(block, y, frame$right)

  band <- y[2] + frame$band * c(0.15, 1)
  graphics::rect(0, band[1], xlim[2], band[2], col = "grey93", border = NA, xpd = TRUE)
  is_gradient <- block$kind == "gradient"
  if (is_gradient) draw_score_band(block$scores, band) else draw_members(block, y, band)
}

# A gradient has no members, so its band shades with the score.
draw_score_band <- function(scores, band) {
  shades <- grDevices::colorRampPalette(c("grey93", kind_colours[["gradient"]]))(32)
  colours <- shades[cut(scores, length(shades), labels = FALSE)]
  at <- seq_along(scores)
  graphics::rect(at - 1, band[1], at, band[2], col = colours, border = NA, xpd = TRUE)
}

draw_members <- function(block, y, band) {
  runs <- group_runs(block$members)
  runs <- runs[runs$group, ]
  colour <- kind_colours[[block$kind]]
  graphics::rect(runs$start, band[1], runs$end, band[2], col = colour, border = NA, xpd = TRUE)
  # Only a distinct subtype has a border to draw. Many outlines, or narrow ones, would hide the
  # genes.
  runs <- runs[runs$end - runs$start > length(block$members) / 200, ]
  if (block$kind == "distinct" && nrow(runs) %in% 1:8) {
    graphics::rect(
      runs$start, y[1], runs$end, band[2],
      border = colour, lwd = 0.9, ljoin = "mitre", xpd = TRUE
    )
  }
}

# Each subtype's caption, indented and joined to that of the subtype that holds it.
draw_subtype_tree <- function(blocks, frame, left) {
  line <- lines_high(0.88 * frame$cex)
  x <- left + frame$indent * vapply(blocks, `[[`, 0, "depth")
  y <- vapply(frame$rows, max, 0) + frame$band - line / 2
  for (i in seq_along(blocks)) {
    caption <- subtype_caption(blocks[[i]])
    room <- frame$body$x[1] - x[i]
    fitted_text(x[i], y[i], caption[1], room, frame$cex, font = 2, adj = 0)
    if (diff(frame$rows[[i]]) + frame$band > 1.6 * line) {
      fitted_text(x[i], y[i] - line, caption[2], room, 0.9 * frame$cex, adj = 0, col = "grey25")
    }
    parent <- blocks[[i]]$parent
    if (!is.na(parent)) {
      graphics::lines(
        x[parent] + frame$indent * c(0.3, 0.3, 0.85), c(y[parent] - 1.6 * line, y[i], y[i]),
        col = frame_colour, xpd = TRUE
      )
    }
  }
}
