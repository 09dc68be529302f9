# Arguments with an entry for each row or column of the data: weights, labels and starts.

# The rows (side 1) or columns (side 2) of the input, and which of them are used.
input_margin <- function(input, side) {
  list(
    noun = c("row", "column")[side],
    total = input$input_dim[side],
    names = input$input_names[[side]],
    used = if (side == 1) input$rows else input$columns,
    numbered = side == 1 && isTRUE(input$numbered),
    repeats = if (side == 2) input$repeats,
    across = input$input_dim[-side]
  )
}

# The entries of a vector, or the rows of a table, that belong to the places used. Without IDs
# there may be one for each place in the input, or one for each place used, as in an earlier
# result. A data frame loses its columns of the data's IDs.
align <- function(values, margin, arg, call) {
  values <- declared_missing_as_na(plain_frame(values))
  count <- NROW(values)
  is_table <- length(dim(values)) == 2
  entries <- if (is_table) values else names(values)
  margin$share <- TRUE
  index <- match_places(margin, entries, count, arg, "argument", call) %||%
    places_by_position(margin, count)
  if (is.null(index)) {
    abort(
      c(
        "{.arg {arg}} must have an entry for each of the {margin$total} {margin$noun}s of the data,
         not {count}.",
        i = if (isTRUE(count == margin$across && count > fewest_rows_to_judge)) transposed_hint
      ),
      "argument", call
    )
  }
  if (is_table) without_ids(values, index, margin) else values[index]
}

# The rows `index` of a table, without its columns of the data's IDs. A column of patients is a
# covariate if it repeats them, and else was what the rows were matched by.
without_ids <- function(table, index, margin) {
  own <- margin$names[margin$used]
  rows <- table[index, , drop = FALSE]
  if (!is.data.frame(table) || is.null(own) || ncol(table) == 1) {
    return(rows)
  }
  rows[!vapply(table, holds_own_ids, NA, index, own)]
}

holds_own_ids <- function(values, index, own) {
  if (!may_hold_ids(values)) {
    return(FALSE)
  }
  ids <- id_labels(values)
  # Numbers that merely count the rows may be a covariate, such as the order of a run.
  distinct <- !anyDuplicated(ids) && (is_text(values) || !are_in_sequence(ids))
  is_spelt <- function(spelt) identical(ids[index], spelt)
  is_spelt(own) ||
    distinct && (is_spelt(spelt_as(own, ids)) || is_spelt(barcodes_as(own, ids, share = TRUE)))
}

# As `align()` for one value a place, which may come as a sheet of IDs and one other column.
align_vector <- function(values, margin, arg, call) {
  values <- align(values, margin, arg, call)
  if (is.data.frame(values) && ncol(values) == 1) values[[1]] else values
}

# Where the fit's rows or columns are among `size` entries, given as their `names` or as a table
# with a row for each. With `partial`, those that are absent are NA. With `share`, several may
# have the same entry.
locate <- function(fit, margin, names, size, arg, call, partial = FALSE, share = FALSE) {
  margin <- c(fitted_margin(fit, margin), share = share)
  found <- match_places(margin, names, size, arg, "data", call, partial) %||%
    places_by_position(margin, size)
  if (is.null(found)) {
    abort(c(
      "{.arg {arg}} has {size} {margin$noun}{cli::qty(size)}{?s}, but the fit was given
       {margin$total}.",
      i = "They are matched by position unless both sides have names."
    ), "data", call)
  }
  found
}
