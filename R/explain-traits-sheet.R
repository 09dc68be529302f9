# The stage that reads a clinical sheet, once its rows are those of the fit's samples. It reads what
# can mean only one thing, and notes what it did. What can mean several is a fault of its column.

# The `columns` as read, the `notes`, and the `faults` by the name of their column. It is given a
# list of the same form.
read_sheet <- function(sheet) {
  sheet <- spread_fields(sheet)
  for (name in setdiff(names(sheet$columns), names(sheet$faults))) {
    column <- read_column(sheet$columns[[name]])
    sheet$columns[name] <- list(column$values)
    sheet$notes <- c(sheet$notes, column_note(name, column$notes))
    if (!is.null(column$fault)) sheet$faults[name] <- column$fault
  }
  sheet
}

read_column <- function(values) {
  forms <- if (is_survival(values)) {
    list(read_survival_states, read_negative_times)
  } else if (is_plain_column(values)) {
    column_forms()
  }
  notes <- NULL
  for (form in forms) {
    read <- form(values)
    if (!is.null(read$fault)) {
      return(list(values = values, fault = read$fault))
    }
    values <- read$values %||% values
    notes <- c(notes, read$note)
  }
  list(values = values, notes = notes)
}

is_plain_column <- function(values) (is_text(values) || is.numeric(values)) && is.null(dim(values))

field_pattern <- "^([[:alpha:]][^:]*?) ?:(?: |$|(?=[^/\\\\]))(.*)$"

# GEO writes each value behind its name, as in "age: 61". A sample that lacks a field has its later
# ones a column further left, so the values are sorted into one column for each name.
spread_fields <- function(sheet) {
  fields <- Filter(Negate(is.null), lapply(sheet$columns, column_fields))
  keys <- lapply(fields, function(own) unique(tolower(own$name)))
  shared <- unlist(keys)[duplicated(unlist(keys))]
  from_geo <- grepl("characteristics", names(fields), ignore.case = TRUE, useBytes = TRUE)
  # In a lone column of "A: good" and "B: poor", those are classes.
  spread <- from_geo | as.logical(Map(fields, keys, f = function(own, keys) {
    any(keys %in% shared) || anyDuplicated(own$row) > 0
  }))
  for (name in names(fields)[!spread & lengths(keys) == 1]) {
    values <- field_column(fields[[name]], length(sheet$columns[[name]]))
    if (is.numeric(values)) {
      sheet$columns[[name]] <- values
      sheet$notes <- c(sheet$notes, column_note(name, "the numbers of its \"name: value\" fields"))
    }
  }
  if (any(spread)) replace_by_fields(sheet, fields[spread]) else sheet
}

# The `row`, `name` and `value` of each field in a column; NULL if it holds anything else.
column_fields <- function(values) {
  is_plain_text <- is_text(values) && is.null(dim(values))
  if (!is_plain_text || !any(grepl(":", values, fixed = TRUE, useBytes = TRUE))) {
    return(NULL)
  }
  text <- tidy_text(values)
  rows <- which(!is.na(text) & !are_fillers(text))
  parts <- strsplit(text[rows], " ?[;|] ?(?=[[:alpha:]][^:;|]*: )", perl = TRUE)
  cells <- unlist(parts)
  if (length(cells) > 0 && all(grepl(field_pattern, cells, perl = TRUE))) {
    part <- function(which) sub(field_pattern, which, cells, perl = TRUE)
    data.frame(row = rep(rows, lengths(parts)), name = part("\\1"), value = part("\\2"))
  }
}

# A sample that has one field twice gets both values, as one class.
field_column <- function(fields, n) {
  fields <- unique(fields[nzchar(fields$value), c("row", "value")])
  joined <- vapply(split(fields$value, fields$row), function(own) toString(sort(own)), "")
  values <- joined[match(seq_len(n), names(joined))]
  if (all(is_number(joined))) as.numeric(values) else unname(values)
}

replace_by_fields <- function(sheet, fields) {
  all <- do.call(rbind, unname(fields))
  keys <- tolower(all$name)
  n <- length(sheet$columns[[names(fields)[1]]])
  columns <- lapply(split(all, match(keys, keys)), field_column, n)
  names(columns) <- all$name[!duplicated(keys)]
  sheet$notes <- c(sheet$notes, paste0(
    "Read the \"name: value\" fields of ", list_some(names(fields), quote_text, most_noted_labels),
    " as ", list_some(names(columns), quote_text), "."
  ))
  # GEOquery adds such columns itself, under names like "age:ch1".
  others <- sheet$columns[!names(sheet$columns) %in% names(fields)]
  added <- make.names(paste0(names(columns), ":ch1")) %in% make.names(names(others))
  columns <- c(others, columns[!added])
  sheet$columns <- rlang::set_names(columns, make.unique(names(columns), " "))
  sheet
}

# The sheet with one row for each of its `ids`, and which rows were `kept`. Rows that come twice, as
# when a patient has one for each treatment, fill each other's gaps. A column in which they differ
# has no one value to test.
merge_repeated_rows <- function(sheet, ids) {
  first <- ifelse(is.na(ids), seq_along(ids), match(ids, ids))
  sheet$kept <- which(first == seq_along(first))
  for (name in names(sheet$columns)) {
    values <- sheet$columns[[name]]
    rows <- sheet$kept
    if (is_survival(values) || is.atomic(values) && is.null(dim(values))) {
      read <- read_column(values)$values
      known <- which(!is_blank(read))
      rows <- c(known, rows)[match(rows, c(first[known], rows))]
      if (any(varies_in_group(take_rows(read, known), first[known]))) {
        sheet$faults[name] <- "different values for one sample"
      }
    }
    sheet$columns[[name]] <- take_rows(values, rows)
  }
  repeated <- list_some(unique(ids[-sheet$kept]), quote_text, most_noted_labels)
  sheet$notes <- c(sheet$notes, paste0("The repeated rows of ", repeated, " count once."))
  sheet
}
