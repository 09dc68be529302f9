# What shows the order of rows that share no IDs with the data: their values, or their row numbers.

# Rows without IDs still show their order if they hold the fitted variables, whose ranks survive
# scaling and logarithms. One variable would fit any order.
match_values <- function(values, entries, most = 10) {
  shared <- utils::head(shared_columns(values, entries), most)
  column <- function(table, j) if (is.data.frame(table)) table[[j]] else table[, j]
  theirs <- lapply(shared, column, table = entries)
  if (length(theirs) < 2 || !all(vapply(theirs, is_numeric_column, NA))) {
    return(NULL)
  }
  theirs <- lapply(theirs, as.double)
  ours <- lapply(shared, column, table = values)
  filled <- which(Reduce(`|`, lapply(theirs, Negate(is.na))))
  if (length(filled) != nrow(values)) {
    return(NULL)
  }
  found <- filled[do.call(order, lapply(theirs, `[`, filled))][order(do.call(order, ours))]
  agrees <- function(a, b) !is.unsorted(b[found][order(a, na.last = NA)], na.rm = TRUE)
  if (all(mapply(agrees, ours, theirs))) found
}

shared_columns <- function(values, entries) {
  if (is.null(values) || is.null(dim(entries))) {
    NULL
  } else if (is.null(colnames(values))) {
    if (ncol(values) == ncol(entries)) seq_len(ncol(values))
  } else {
    setdiff(intersect(colnames(values), colnames(entries)), c("", NA))
  }
}

# Sorting or filtering a data frame leaves each row's old number as its name. Those number the
# data's rows only if the data was such a frame: a sheet may have been sorted to suit a matrix.
match_row_numbers <- function(margin, labels, size, arg, refuse, partial) {
  numbers <- row_numbers(labels)
  if (numbers_rows(numbers, margin)) {
    margin$names <- as.character(seq_len(margin$total))
    return(match_ids(margin, as.character(numbers), arg, refuse, partial))
  }
  if (is.unsorted(numbers) && !anyDuplicated(numbers) && has_place_for_each(margin, size)) {
    if (has_ids(margin)) refuse_foreign(margin, labels, "names", arg, refuse)
    if (setequal(numbers, seq_len(size))) warn_position(arg, "It")
  }
  NULL
}

# The other way round: the data was taken from a frame, and the entries are that whole frame.
match_whole_frame <- function(margin, size, arg, refuse, partial) {
  own <- margin$names[margin$used]
  if (!has_ids(margin) || !all(own %in% seq_len(size))) {
    return(NULL)
  }
  if (!has_place_for_each(margin, size)) {
    return(match_ids(margin, as.character(seq_len(size)), arg, refuse, partial))
  }
  if (is.unsorted(as.numeric(own))) warn_position(arg, "The data")
  NULL
}

# NULL unless all are numbers. A row that was taken twice is "7.1" the second time.
row_numbers <- function(labels) {
  if (length(labels) > 0 && all(grepl("^[0-9]{1,9}([.][0-9]+)?$", labels, useBytes = TRUE))) {
    as.integer(labels)
  }
}

# Whether `numbers` are those of the margin's rows, and say more than position does.
numbers_rows <- function(numbers, margin) {
  numbered <- isTRUE(margin$numbered) || are_in_sequence(margin$names)
  numbered && all(numbers %in% seq_len(margin$total)) && any(numbers != seq_along(numbers))
}

has_place_for_each <- function(margin, size) size %in% c(margin$total, length(margin$used))

warn_position <- function(arg, sorted) {
  warn(
    c(
      "{.arg {arg}} is matched by position, as it shares no IDs with the data.",
      x = "{sorted} has been sorted, to judge by its row numbers.",
      i = "Give both the same row names, or remove the numbers if the order is right."
    ),
    "position"
  )
}
