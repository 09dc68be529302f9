# The model's data as one matrix in its own order, with what to split, sort and annotate it by.

# Up to this many columns all are named.
most_named_columns <- 60

matrix_rows <- function(fit, most, call) {
  if (!is.null(most)) {
    if (!identical(most, Inf)) most <- check_count(most, "maxRows", call)
  } else if (as.double(fit$n) * fit$d > 1e8) {
    most <- 5000
    inform("Showing about 5,000 of {format_count(fit$n)} rows: see {.arg maxRows}.", "thinned")
  }
  if (isTRUE(fit$n > most)) thinned_rows(fit, most) else seq_len(fit$n)
}

# `markers` are blocks as in the overview. The user's `labels` for the columns name them there too.
matrix_layout <- function(fit, rows, annotation, scale, colours, markers, labels, call) {
  index <- input_index(fit, "columns")
  if (!is.null(labels) && length(labels) != fit$d) {
    abort_expected(labels, paste("one for each of the", fit$d, "columns"), "column_labels", call)
  }
  labels <- if (is.null(labels)) abridge(variable_labels(fit), 32) else one_line(labels)
  bars <- sample_bars(fit, annotation, colours, rows, call)
  blocks <- marker_blocks(fit, markers, named = if (fit$d <= most_named_columns) index, call)
  read <- union(index, unlist(lapply(blocks, `[[`, "index")))
  cells <- heatmap_cells(fit, read, rows, scale, call)
  names <- c(labels, abridge(variable_labels(fit, setdiff(read, index)), 32))
  sorted <- Map(row_order, list(fit), seq_len(fit$G), split(rows, bars$clusters$classes))
  list(
    values = cells$values[, seq_along(index), drop = FALSE], scale = cells$scale,
    column_names = labels, row_names = shown_row_names(fit, rows),
    row_order = match(unlist(sorted), rows), clusters = bars$clusters, annotation = bars$annotation,
    stability = unname(fit[["stability"]][rows]),
    markers = lapply(blocks, function(block) {
      at <- match(block$index, read)
      c(block, list(
        values = cells$values[, at, drop = FALSE],
        names = without_repeated_assays(fit, names[at], block)
      ))
    })
  )
}

# The columns by `module`, each from its hub down. Those in none come last, by the cluster in which
# they are highest. The `slice` of a column is its module, or its assay if there are several.
# `specific` has the clusters and slices to outline.
module_columns <- function(fit, members, call) {
  placed <- membership_columns(fit, members)
  module <- droplevels(placed$module)
  assay <- variable_assays(fit, input_index(fit, "columns"))
  tightness <- member_tightness(fit, members, call = call)
  list(
    module = module, slice = droplevels(addNA(assay %||% module)), by_assay = !is.null(assay),
    order = order(module, placed$moduleRank, order(by_peak(fit, seq_len(fit$d)))),
    hubs = which(placed$moduleRank == 1 & as.integer(module) <= 15),
    specific = tightness[tightness$specific & is.null(assay), c("cluster", "module")]
  )
}
