# The grid of items by traits, from a table of traitAssociations().

most_grid_items <- 45
most_grid_traits <- 40

# `traits` and `items` are all that were tested, in the order in which to show them.
traits_layout <- function(table, items, traits) {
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
      if (any(table$evidence == "tentative")) "?: tentative"
    )
  )
}

item_size_text <- function(item) {
  switch(item$kind,
    clusters = paste0(" (", nlevels(item$values), ")"),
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
