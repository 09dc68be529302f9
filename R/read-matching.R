# The one rule by which anything that is given for each row or column meets the data: by ID wherever
# the data's IDs can be found, by position only where a side has none, and an error where they
# conflict.
#
# A `margin` is the rows or the columns of the input: their `noun`, `total` and `names`, and those
# `used`. `numbered` says that they were a data frame's rows, whose numbers survive sorting.
# `repeats` is what `split_repeats()` recorded, and `values`, if any, are those of the rows used.

# A lone column of distinct text may be the labels of a small study. Beyond this length it is IDs.
most_rows_of_labels <- 24

# For each place used, its position among `size` entries; or NULL if position is all there is to go
# by. `entries` is their names, or a table with a row for each. With `partial`, places may be
# absent, and are NA.
match_places <- function(margin, entries, size, arg, kind, call, partial = FALSE) {
  refuse <- function(...) abort(c(...), kind, call, parent.frame())
  labels <- if (is.null(dim(entries))) entries else given_row_names(entries)
  own <- margin$names[margin$used]
  ids <- held_ids(own, labels, entries, arg, refuse)
  if (!is.null(ids)) {
    return(match_ids(margin, ids, arg, refuse, partial))
  }

  if (has_ids(margin) && are_ids(labels, own, entries)) {
    refuse_foreign(margin, labels, "names", arg, refuse)
  }
  by_values <- match_values(margin$values, entries)
  if (!is.null(by_values)) {
    return(by_values)
  }
  foreign <- if (has_ids(margin)) foreign_id_column(entries)
  if (isTRUE(foreign > 0)) {
    where <- paste("IDs in", name_column(entries, foreign))
    refuse_foreign(margin, id_labels(entries[[foreign]]), where, arg, refuse)
  }
  if (is.data.frame(entries) && is.null(labels)) {
    match_whole_frame(margin, size, arg, refuse, partial)
  } else {
    match_row_numbers(margin, labels, size, arg, refuse, partial)
  }
}

# The labels, or the column of a data frame, with most of the IDs `own`; NULL if none has any.
held_ids <- function(own, labels, entries, arg, refuse) {
  columns <- id_columns(entries, own)
  numbers <- has_row_numbers(entries)
  candidates <- c(if (!numbers) list(labels), columns)
  found <- vapply(candidates, function(ids) sum(own %in% ids & !is_blank(own)), 0)
  if (!any(found > 0)) {
    # Row numbers can pass for IDs by chance, so they count only where nothing else has any.
    return(if (all(numbers, any(own %in% labels), !are_in_sequence(own))) labels)
  }
  best <- candidates[found == max(found)]
  rivals <- !duplicated(lapply(best, match, x = own))
  if (sum(rivals) > 1 && !identical(best[[1]], labels)) {
    refuse(
      "{.arg {arg}} has the data's IDs in {name_places('column', names(best), which(rivals))}, in
       different orders.",
      i = "Make the right one its row names, or drop the others."
    )
  }
  best[[1]]
}

# The columns of a data frame that hold some of the IDs `own`, as text.
id_columns <- function(entries, own) {
  if (!is.data.frame(entries) || is.null(own)) {
    return(list())
  }
  by_number <- are_digits(own)
  read <- function(values, says_id) {
    if (is_text(values) && is.null(dim(values))) {
      own_ids_among(values, own, trusted = TRUE)
    } else if (by_number && is_numeric_column(values) && are_counts(values)) {
      own_ids_among(values, own, trusted = says_id)
    }
  }
  says_id <- is_id_name(names(entries)) | is_filled_in_name(names(entries))
  Filter(Negate(is.null), Map(read, as.list(entries), says_id))
}

# Whether a column holds IDs. Grades, counts and ranks can equal some IDs by chance.
own_ids_among <- function(values, own, trusted) {
  ids <- replace(id_labels(values), is_blank(values), NA)
  found <- own %in% ids
  holds <- if (trusted) {
    all(found) || (any(found) && are_mostly_distinct(ids))
  } else {
    all(found) && !setequal(ids, seq_along(ids))
  }
  if (holds) ids
}

# The first column that identifies the rows of a sheet. A short, lone column is the sheet's content.
foreign_id_column <- function(entries) {
  if (!is.data.frame(entries)) {
    return(NULL)
  }
  columns <- as.list(entries)
  may_be_ids <- length(columns) > 1 || nrow(entries) > most_rows_of_labels
  is_id <- function(j) {
    says_id <- is_id_name(names(columns)[j]) && are_mostly_distinct(columns[[j]])
    says_id || (may_be_ids && is_text_id(columns, j))
  }
  Find(is_id, which(vapply(columns, is_text, NA))) %||% find_ids(columns, seq_along(columns))[1]
}

# Row numbers are no IDs unless the data goes by numbers too. Nor are the names that indexing
# leaves, as in `colours[tissue]`.
are_ids <- function(labels, own, entries) {
  numbers <- are_in_sequence(labels) || (has_row_numbers(entries) && !are_digits(own))
  !numbers && are_mostly_distinct(labels)
}

are_mostly_distinct <- function(labels) {
  length(unique(labels[!is_blank(labels)])) > length(labels) / 2
}

has_row_numbers <- function(x) is.data.frame(x) && is.integer(.row_names_info(x, type = 0L))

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
