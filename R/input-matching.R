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

has_ids <- function(margin) !is.null(margin$names) && !are_in_sequence(margin$names)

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

match_ids <- function(margin, ids, arg, refuse, partial) {
  own <- margin$names[margin$used]
  check_overlap(margin, ids, arg, refuse, partial)
  found <- match_in_turn(margin, ids)
  repeated <- own %in% ids & own %in% c(own[duplicated(own)], ids[duplicated(ids)])
  # Those that share a name can be told apart only by their order, so nothing may have moved.
  if (any(repeated) && (anyNA(found[repeated]) || is.unsorted(found, na.rm = TRUE))) {
    refuse(
      "{.arg {arg}} cannot be matched by name, because of the repeated
       {name_used(margin, which(repeated & !duplicated(own)))}.",
      i = "Give the {margin$noun}s in the order of the data, or make their names unique."
    )
  }
  found
}

check_overlap <- function(margin, ids, arg, refuse, partial) {
  absent <- which(!margin$names[margin$used] %in% ids)
  if (length(absent) == 0) {
    return(invisible())
  }
  strangers <- which(!ids %in% margin$names)
  # As many entries as places, yet other names: they were renamed, not left out.
  renamed <- length(strangers) > 0 && has_place_for_each(margin, length(ids))
  # That does not hold for features, of which two filters may keep equally many but different ones.
  renamed <- renamed && margin$noun != "variable"
  if (!partial || renamed) {
    refuse(
      "{.arg {arg}} lacks {name_used(margin, absent)}.",
      x = if (length(strangers) > 0) "It has the unknown {name_places('name', ids, strangers)}.",
      i = "Entries are matched by name where both sides have names."
    )
  }
  if (length(strangers) > 0) {
    inform(
      "{.arg {arg}} lacks {length(absent)} of the {length(margin$used)} {margin$noun}s that were
       fitted, and has {length(strangers)} that {?was/were} not.",
      "unmatched"
    )
  }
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

refuse_foreign <- function(margin, labels, where, arg, refuse) {
  refuse(
    "The {where} of {.arg {arg}} match none of the names of the data's {margin$noun}s.",
    x = "It has {quote_text(labels[1])}, where the data has {quote_text(margin$names[1])}.",
    i = "Correct them, or remove them to match by position."
  )
}

# The first column that identifies the rows of a sheet. A short, lone column is the sheet's content.
foreign_id_column <- function(entries) {
  if (!is.data.frame(entries)) {
    return(NULL)
  }
  columns <- as.list(entries)
  may_be_ids <- length(columns) > 1 || nrow(entries) > most_classes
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

are_in_sequence <- function(labels) identical(labels, as.character(seq_along(labels)))

has_row_numbers <- function(x) is.data.frame(x) && is.integer(.row_names_info(x, type = 0L))
