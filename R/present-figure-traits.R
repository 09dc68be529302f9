# The grid of items by traits.

traits_figure <- function(fit, traits = NULL, modules = NULL, call, adjust = NULL, subject = NULL) {
  traits <- read_traits(fit, traits, call, adjust, subject)
  inform_traits(traits)
  items <- sample_items(fit, module_members(fit, modules %||% geneModules(fit), call), call)
  associations_figure(association_table(items, traits), items, traits)
}

associations_figure <- function(table, items, traits) {
  if (length(items) == 0) {
    empty_figure("The fit has one cluster and no subtypes or modules, so nothing was tested.")
  } else if (nrow(table) == 0) {
    empty_figure("None of the traits could be tested.")
  } else {
    new_figure(draw_traits, traits_layout(table, items, names(traits$usable), traits$design))
  }
}

draw_traits <- function(layout, page) {
  untested <- is.na(layout$evidence)
  gaps <- if (any(untested)) list(new_legend("Not tested", "NA", missing_colour))
  page <- draw_note(layout$note, page)
  # A grid of few traits stands in the middle, with its key beside it.
  spare <- max(diff(page$x) - lines_high(16 + 9 * length(layout$traits)), 0)
  page <- draw_keys(inset(page, left = spare / 2, right = spare / 2), layout$scale, gaps)
  # Half a row parts the clusters from the subtypes, and those from the modules.
  y <- seq_along(layout$items) - 1 + match(layout$kinds, unique(layout$kinds)) / 2
  rows <- max(y) + 0.5
  # A trait with findings needs room for their labels.
  shares <- ifelse(colSums(layout$evidence == "clear", na.rm = TRUE) > 0, 2.5, 1)

  items <- fit_names(layout$items, 0.8 * diff(page$y) / rows, diff(page$x) / 2.5)
  widths <- pmin((diff(page$x) - items$depth) * shares / sum(shares), lines_high(9))
  x <- cumsum(widths) - widths / 2
  horizontal <- all(text_widths(layout$traits, 0.9) < 0.95 * widths)
  traits <- fit_names(layout$traits, min(widths), diff(page$y) / 5)
  top <- if (horizontal) lines_high(1.3) else traits$depth
  height <- min((diff(page$y) - top) / rows, lines_high(2.5))
  body <- inset(page, left = items$depth, top = top)
  body <- inset(body, right = diff(body$x) - sum(widths), bottom = diff(body$y) - height * rows)

  open_box(body, c(0, sum(widths)), c(rows, 0))
  draw_trait_cells(layout, x, y, widths, height)
  draw_names(items, 2, y)
  if (horizontal) {
    margin_text(layout$traits, 3, 0.25, max(widths), 0.9, at = x)
  } else {
    draw_names(traits, 3, x)
  }
}

# `x` and `y` are the middles of the columns and rows. `widths` and `height` are in inches.
draw_trait_cells <- function(layout, x, y, widths, height) {
  x <- x[col(layout$strength)]
  y <- y[row(layout$strength)]
  widths <- widths[col(layout$strength)]
  colours <- scale_colours(layout$strength, layout$scale)
  colours[layout$evidence %in% c("none", "tentative")] <- "grey95"
  graphics::rect(x - widths / 2, y - 0.5, x + widths / 2, y + 0.5, col = colours, border = "white")
  cex <- min(0.85, height / lines_high(0.85))
  for (i in which(layout$labels != "" & cex >= least_cex())) {
    # A stump of a name would say less than the strength does.
    texts <- c(layout$labels[i], sprintf("%.2f", layout$strength[i]))
    sizes <- pmin(cex, 0.92 * widths[i] / text_widths(texts))
    k <- which(sizes >= max(0.6 * cex, least_cex()))[1]
    if (!is.na(k)) graphics::text(x[i], y[i], texts[k], cex = sizes[k], col = ink_on(colours[i]))
  }
}

# The grid of items by traits, from a table of traitAssociations().

most_grid_items <- 45
most_grid_traits <- 40

# `traits` and `items` are all that were tested, in the order in which to show them.
traits_layout <- function(table, items, traits, design) {
  titles <- vapply(items, function(item) item_titles(item$kind, item$item), "")
  own <- item_titles(table$kind, table$item)
  # The table is sorted by p, so those that it names first have the best evidence.
  leading <- utils::head(unique(c(own[table$kind == "clusters"], own)), most_grid_items)
  rows <- which(titles %in% leading)
  columns <- intersect(traits, utils::head(unique(table$trait), most_grid_traits))
  at <- match(outer(titles[rows], columns, paste), paste(own, table$trait))
  cells <- function(values) matrix(values[at], length(rows))
  list(
    items = paste0(titles[rows], vapply(items[rows], item_size_text, "")),
    kinds = vapply(items[rows], `[[`, "", "kind"), traits = one_line(columns),
    strength = cells(association_strength(table)), evidence = cells(table$evidence),
    labels = cells(cell_labels(table)),
    scale = new_scale("Strength", 0:1, diverging = FALSE),
    note = c(
      subset_note(length(rows), length(items), "items"),
      subset_note(length(columns), length(traits), "traits"),
      if (any(table$evidence == "clear")) {
        "Coloured: clear evidence at a false discovery rate of 5%"
      } else {
        "No clear association at a false discovery rate of 5%"
      },
      if (any(table$evidence == "tentative")) "?: tentative",
      if (length(design$names) > 0) paste("Allowing for", list_some(design$names, one_line))
    )
  )
}

item_size_text <- function(item) {
  switch(item$kind,
    clusters = paste0(" (", nlevels(item$values), ")"),
    gradient = "",
    subtype = paste0(" (n = ", format_count(sum(item$values == "members", na.rm = TRUE)), ")"),
    module = ""
  )
}

# What the item goes with, such as "T", "higher" or, for cluster 2, "2: T".
cell_labels <- function(table) {
  labels <- one_line(table$level)
  labels <- ifelse(is.na(table$cluster), labels, paste0(table$cluster, ": ", labels))
  ifelse(table$evidence == "clear", labels, ifelse(table$evidence == "tentative", "?", ""))
}
