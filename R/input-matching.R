# The one rule by which anything that is given for each row or column meets the data: by ID wherever
# the data's IDs can be found, by position only where a side has none, and an error where they
# conflict.
#
# A `margin` is the rows or the columns of the input: their `noun`, `total` and `names`, and those
# `used`. `numbered` says that they were a data frame's rows, whose numbers survive sorting.
# `repeats` is what `split_repeats()` recorded, and `values`, if any, are those of the rows used.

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

  named <- !is.null(own) && !are_in_sequence(margin$names)
  if (named && are_ids(labels, own, entries)) {
    refuse_foreign(margin, labels, "names", arg, refuse)
  }
  by_values <- match_values(margin$values, entries)
  if (!is.null(by_values)) {
    return(by_values)
  }
  foreign <- if (named) foreign_id_column(entries)
  if (!is.null(foreign)) {
    where <- paste("IDs in", name_column(entries, foreign))
    refuse_foreign(margin, id_labels(entries[[foreign]]), where, arg, refuse)
  }
  match_row_numbers(margin, labels, entries, size, arg, refuse, partial)
}

# The labels, or the column of a data frame, with most of the IDs `own`; NULL if none has any.
held_ids <- function(own, labels, entries, arg, refuse) {
  columns <- id_columns(entries, own)
  # Row numbers can pass for IDs by chance, so they count only where nothing else has any.
  numbers <- has_row_numbers(entries)
  candidates <- c(if (!numbers) list(labels), columns)
  found <- vapply(candidates, function(ids) sum(own %in% ids & !is_blank(own)), 0)
  if (!any(found > 0)) {
    return(if (numbers && any(own %in% labels) && !are_in_sequence(own)) labels)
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
    counts <- by_number && is_numeric_column(values) && are_counts(values)
    if (!counts && !(is_text(values) && is.null(dim(values)))) {
      return(NULL)
    }
    ids <- replace(id_labels(values), is_blank(values), NA)
    # A count or a rank can share values with numeric IDs, and a grade with any.
    trusted <- if (counts && !says_id) {
      all(own %in% ids) && !setequal(ids, seq_along(ids))
    } else {
      any(own %in% ids) && (all(own %in% ids) || are_mostly_distinct(ids))
    }
    if (trusted) ids
  }
  says_id <- is_id_name(names(entries)) | is_filled_in_name(names(entries))
  Filter(Negate(is.null), Map(read, as.list(entries), says_id))
}

match_ids <- function(margin, ids, arg, refuse, partial) {
  own <- margin$names[margin$used]
  found <- match_in_turn(margin, ids)
  absent <- which(!own %in% ids)
  strangers <- which(!ids %in% margin$names)
  # As many entries as places, yet other names: they were renamed, not left out.
  renamed <- length(strangers) > 0 && length(ids) %in% c(margin$total, length(own))
  if (length(absent) > 0 && (!partial || (renamed && margin$noun != "variable"))) {
    refuse(
      "{.arg {arg}} lacks {name_used(margin, absent)}.",
      x = if (length(strangers) > 0) "It has the unknown {name_places('name', ids, strangers)}.",
      i = "Entries are matched by name where both sides have names."
    )
  }
  repeated <- own %in% ids & own %in% c(own[duplicated(own)], ids[duplicated(ids)])
  # Those that share a name can be told apart only by their order, so nothing may have moved.
  if (any(repeated) && (anyNA(found[repeated]) || is.unsorted(found, na.rm = TRUE))) {
    refuse(
      "{.arg {arg}} cannot be matched by name, because of the repeated
       {name_used(margin, which(repeated & !duplicated(own)))}.",
      i = "Give the {margin$noun}s in the order of the data, or make their names unique."
    )
  }
  if (length(absent) > 0 && length(strangers) > 0) {
    inform(
      "{.arg {arg}} lacks {length(absent)} of the {length(own)} {margin$noun}s that were fitted, and
       has {length(strangers)} that {?was/were} not.",
      "unmatched"
    )
  }
  found
}

# The positions in `ids` of the places used. Those that share a name are matched in order, which is
# safe only if `ids` has as many of them as were used, were given, or were there before filtering.
match_in_turn <- function(margin, ids) {
  own <- margin$names[margin$used]
  key <- match(own, own)
  count <- function(among) tabulate(match(among, own), length(own))[key]
  given <- occurrence(margin$names)[margin$used]
  turn <- ifelse(count(ids) == count(margin$names), given, NA)
  turn <- ifelse(count(ids) == count(own), occurrence(own), turn)

  repeats <- margin$repeats
  kept <- match(paste(own, given), paste(repeats$name, occurrence(as.character(repeats$name))))
  filtered <- is.na(turn) & count(repeats$name) == count(margin$names)
  filtered <- which(filtered & count(ids) == as.integer(repeats$count)[kept])
  turn[filtered] <- repeats$turn[kept[filtered]]
  match(paste(key, turn), paste(match(ids, own), occurrence(ids)))
}

# 1 where a name appears for the first time, 2 for the second, and so on.
occurrence <- function(names) {
  first <- match(names, names)
  replace(first, order(first), sequence(tabulate(first, length(first))))
}

# Rows without IDs still show their order if they hold the fitted variables, whose ranks survive
# scaling and logarithms. One variable would fit any order.
match_values <- function(values, entries, most = 10) {
  shared <- intersect(colnames(values), colnames(entries))
  theirs <- lapply(utils::head(shared, most), function(name) {
    if (is.data.frame(entries)) entries[[name]] else entries[, name]
  })
  if (length(theirs) < 2 || !all(vapply(theirs, is_numeric_column, NA))) {
    return(NULL)
  }
  theirs <- lapply(theirs, function(column) as.double(declared_missing_as_na(column)))
  ours <- lapply(utils::head(shared, most), function(name) values[, name])
  filled <- which(Reduce(`|`, lapply(theirs, Negate(is.na))))
  if (length(filled) != nrow(values)) {
    return(NULL)
  }
  found <- filled[do.call(order, lapply(theirs, `[`, filled))][order(do.call(order, ours))]
  agrees <- function(a, b) !is.unsorted(b[found][order(a, na.last = NA)], na.rm = TRUE)
  if (all(mapply(agrees, ours, theirs))) found
}

# Sorting or filtering a data frame leaves each row's old number as its name. Those number the
# data's rows only if the data was such a frame: a sheet may have been sorted to suit a matrix.
match_row_numbers <- function(margin, labels, entries, size, arg, refuse, partial) {
  own <- margin$names[margin$used]
  fits <- size %in% c(margin$total, length(margin$used))
  numbers <- if (length(labels) > 0 && are_digits(labels)) as.numeric(labels)
  unnamed <- is.null(own) || are_in_sequence(margin$names)
  numbered <- isTRUE(margin$numbered) || (unnamed && !is.null(own))

  if (numbered && !is.null(numbers) && max(numbers) <= margin$total && !are_in_sequence(labels)) {
    margin$names <- as.character(seq_len(margin$total))
    return(match_ids(margin, labels, arg, refuse, partial))
  }
  if (!unnamed && is.data.frame(entries) && is.null(labels) && all(own %in% seq_len(size))) {
    if (!fits) {
      return(match_ids(margin, as.character(seq_len(size)), arg, refuse, partial))
    }
    if (is.unsorted(as.numeric(own))) warn_position(arg, "The data")
  }
  if (fits && is.unsorted(numbers) && !anyDuplicated(numbers)) {
    if (!unnamed) refuse_foreign(margin, labels, "names", arg, refuse)
    if (setequal(numbers, seq_len(size))) warn_position(arg, "It")
  }
  NULL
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

refuse_foreign <- function(margin, labels, where, arg, refuse) {
  refuse(
    "The {where} of {.arg {arg}} match none of the names of the data's {margin$noun}s.",
    x = "It has {quote_text(labels[1])}, where the data has {quote_text(margin$names[1])}.",
    i = "Correct them, or remove them to match by position."
  )
}

# The first column that identifies the rows of a sheet. A lone column is the sheet's content.
foreign_id_column <- function(entries) {
  if (is.data.frame(entries) && ncol(entries) > 1) {
    columns <- as.list(entries)
    is_id <- function(j) is_text(columns[[j]]) && is_text_id(columns, j)
    Find(is_id, seq_along(columns)) %||% Find(is.numeric, find_ids(columns, seq_along(columns)))
  }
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

are_in_sequence <- function(labels) identical(labels, as.character(seq_along(labels)))

has_row_numbers <- function(x) is.data.frame(x) && is.integer(.row_names_info(x, type = 0L))
