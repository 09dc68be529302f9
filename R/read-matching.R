# The one rule by which anything that is given for each row or column meets the data: by ID wherever
# the data's IDs can be found, by position only where a side has none, and an error where they
# conflict.
#
# A `margin` is the rows or the columns of the input: their `noun`, `total` and `names`, and those
# `used`. `numbered` says that they were a data frame's rows, whose numbers survive sorting.
# `repeats` is what `split_repeats()` recorded, and `values`, if any, are those of the rows used.
# With `share`, the samples of one patient may all take that patient's entry. `mixed` says that the
# samples came in several assays with different orders.

# A lone column of distinct text may be the labels of a small study. Beyond this length it is IDs.
most_rows_of_labels <- 24

# A column in which each value has more rows than this, on average, holds classes.
most_rows_of_one_id <- 4

# This many variables settle the order of the rows.
most_ordering_variables <- 10

# For each place used, its position among `size` entries; or NULL if position is all there is to go
# by. `entries` is their names, or a table with a row for each. With `partial`, places may be
# absent, and are NA.
match_places <- function(margin, entries, size, arg, kind, call, partial = FALSE) {
  refuse <- function(...) abort(c(...), kind, call, parent.frame())
  labels <- if (is.null(dim(entries))) entries else given_row_names(entries)
  own <- margin$names[margin$used]
  held <- held_ids(margin, entries, arg, refuse)
  if (!is.null(held)) {
    return(match_ids(margin, held$ids, arg, refuse, partial, held$spelt))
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
  if (isTRUE(margin$mixed)) {
    refuse(
      "{.arg {arg}} has no sample IDs, and cannot be matched by position: the assays have their
       samples in different orders.",
      i = "Give it the samples' IDs, as names, as row names or in a column."
    )
  }
  if (is.data.frame(entries) && is.null(labels)) {
    match_whole_frame(margin, size, arg, refuse, partial)
  } else {
    match_row_numbers(margin, labels, size, arg, refuse, partial)
  }
}

# The `ids` in the labels or the column of `entries` that has most of the margin's, and the margin's
# names as they are `spelt` there; NULL if none has any. Other spellings are tried only if some IDs
# are not found, and barcodes only if none is.
held_ids <- function(margin, entries, arg, refuse) {
  if (is.null(margin$names)) {
    return(NULL)
  }
  candidates <- id_candidates(entries)
  search <- function(candidates, spell) best_ids(candidates, margin, spell, arg, refuse)
  held <- search(candidates, function(ids) margin$names)
  if (isTRUE(held$count == length(margin$used)) || (is.null(held) && !has_ids(margin))) {
    return(held)
  }
  rows_each <- vapply(candidates, function(one) length(one$ids) / length(unique(one$ids)), 0)
  candidates <- candidates[which(rows_each <= most_rows_of_one_id)]
  respelt <- search(candidates, function(ids) spelt_as(margin$names, ids))
  if (isTRUE(respelt$count > (held$count %||% 0))) held <- respelt
  if (is.null(held) && !margin$noun %in% c("column", "variable")) {
    held <- search(candidates, function(ids) barcodes_as(margin$names, ids, isTRUE(margin$share)))
  }
  held %||% ids_in_row_numbers(margin, entries)
}

# Each is the `ids` of the labels or of a column, and says whether they are `labels`, and whether
# they are `trusted` to be IDs. Grades, counts and ranks can equal some IDs by chance.
id_candidates <- function(entries) {
  labels <- if (is.null(dim(entries))) entries else given_row_names(entries)
  columns <- if (is.data.frame(entries)) as.list(entries)
  names <- as.character(names(columns))
  read <- function(values, says_id, says_subject) {
    if (may_hold_ids(values)) {
      ids <- replace(id_labels(values), is_blank(values), NA)
      trusted <- says_id || is_text(values) || (says_subject && !anyDuplicated(ids))
      list(ids = ids, labels = FALSE, trusted = trusted)
    }
  }
  says_id <- is_id_name(names) | is_filled_in_name(names)
  c(
    if (!is.null(labels) && !has_row_numbers(entries)) list(list(ids = labels, labels = TRUE)),
    Filter(Negate(is.null), Map(read, columns, says_id, is_subject_name(names)))
  )
}

# `spell` gives the margin's names as some IDs have them.
best_ids <- function(candidates, margin, spell, arg, refuse) {
  held <- lapply(candidates, function(one) {
    one$spelt <- spell(one$ids)
    one$at <- match(one$spelt[margin$used], one$ids, incomparables = c(NA, ""))
    c(one, count = if (holds_ids(one)) sum(!is.na(one$at)) else 0)
  })
  counts <- vapply(held, `[[`, 0, "count")
  if (!any(counts > 0)) {
    return(NULL)
  }
  best <- held[counts == max(counts)]
  rivals <- !duplicated(lapply(best, `[[`, "at"))
  if (sum(rivals) > 1 && !best[[1]]$labels) {
    refuse(
      "{.arg {arg}} has the data's IDs in {name_places('column', names(best), which(rivals))}, in
       different orders.",
      i = "Make the right one its row names, or drop the others."
    )
  }
  c(best[[1]], list(column = if (!best[[1]]$labels) names(best)[1]))
}

holds_ids <- function(candidate) {
  found <- !is.na(candidate$at)
  if (candidate$labels) {
    TRUE
  } else if (candidate$trusted) {
    2 * sum(found) > length(found) || are_mostly_distinct(candidate$ids)
  } else {
    all(found) && !setequal(candidate$ids, seq_along(candidate$ids))
  }
}

# Row numbers can pass for IDs by chance, so they count only where nothing else has any.
ids_in_row_numbers <- function(margin, entries) {
  ids <- if (has_row_numbers(entries)) given_row_names(entries)
  spelt <- spelt_as(margin$names, ids)
  found <- any(spelt[margin$used] %in% ids)
  if (found && !are_in_sequence(margin$names[margin$used])) list(ids = ids, spelt = spelt)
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
    says_id || (may_be_ids && is_text_id(columns, j) && !are_named_numbers(columns[[j]]))
  }
  # Patients who are numbered in turn are no more than the rows' numbers.
  numbers_subjects <- function(j) {
    is_number_id(columns, j) && !are_in_sequence(id_labels(columns[[j]]))
  }
  Find(is_id, which(vapply(columns, is_text, NA))) %||%
    Find(numbers_subjects, which(is_subject_name(names(columns)))) %||%
    find_ids(columns, seq_along(columns))[1]
}

# As GEO writes a measurement: "age: 61".
are_named_numbers <- function(values) {
  text <- filled_text(values)
  all(grepl(": ", text, fixed = TRUE)) && is_mostly_numbers(sub(".*: ", "", text))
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
match_values <- function(values, entries) {
  shared <- utils::head(shared_columns(values, entries), most_ordering_variables)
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
