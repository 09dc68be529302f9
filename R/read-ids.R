# Columns of a data frame that label its rows instead of measuring them.

# A plain data frame whose ID columns have become its row names. Columns named in `variables`
# are known to be measurements.
take_ids <- function(frame, variables = NULL) {
  row_names <- .row_names_info(frame, type = 0L)
  columns <- as.list(frame)
  ids <- find_ids(columns, which(!names(columns) %in% variables))
  if (length(ids) > 0) {
    inform_ids(names(columns), ids)
    row_names <- id_labels(columns[[ids[1]]])
    columns <- columns[-ids]
  }
  new_frame(columns, row_names)
}

# The positions of the ID columns, with the one that names the rows first. Two columns of
# unique text are left for the user to choose from.
find_ids <- function(columns, candidates) {
  text <- candidates[vapply(columns[candidates], is_text, NA)]
  text <- Filter(function(j) is_text_id(columns, j), text)
  # Numbers are IDs only if the column's name says so.
  names <- as.character(names(columns))
  numbers <- intersect(candidates, which(is_id_name(names) | is_filled_in_name(names)))
  numbers <- Filter(function(j) is_number_id(columns, j), numbers)
  ids <- c(if (length(text) == 1) text, rev(numbers))
  if (length(ids) < length(columns)) ids
}

# Measurements that a reader left as text can be unique too. Only plain digits, such as
# "007", may still be IDs.
is_text_id <- function(columns, j) {
  if (!identifies_rows(columns, j)) {
    return(FALSE)
  }
  text <- filled_text(columns[[j]])
  are_digits(text) || !(is_mostly_numbers(text) || is_unsplit(text))
}

may_hold_ids <- function(values) {
  !is_survival(values) && NCOL(values) == 1 &&
    (is_text(values) || (is_numeric_column(values) && are_counts(values)))
}

is_number_id <- function(columns, j) {
  values <- columns[[j]]
  is_numeric_column(values) && are_counts(values) && identifies_rows(columns, j)
}

# Unique, and absent only from rows that are empty throughout, as spreadsheets leave them.
identifies_rows <- function(columns, j) {
  values <- columns[[j]]
  blank <- is_blank(values)
  is_blank_there <- function(column) is.atomic(column) && all(is_blank(column[blank]))
  length(values) == NROW(values) && !all(blank) && !anyDuplicated(values[!blank]) &&
    (!any(blank) || all(vapply(columns, is_blank_there, NA)))
}

# "NO" is a gas and "BID" a gene, so case matters for some of these.
is_id_name <- function(names) {
  any_case <- "(?i:(^|[._ ])id|^(index|row|row[._]?names?|sample|subject))$"
  grepl(paste0(any_case, "|[a-z]I[Dd]$|^[Nn][or]\\.?$"), names, perl = TRUE, useBytes = TRUE)
}

# Such as "donor", "PATIENT_ID" or "bcr_patient_barcode", but not "age_of_patient".
is_subject_name <- function(names) {
  who <- "(patient|pat|pt|donor|animal|subject|subj|individual|participant|person|mouse|rat|case)"
  what <- "[._ ]*(id|identifier|no|nr|number|barcode|code|name|uuid|submitter.id)"
  pattern <- sprintf("^(%s|pid|mrn|usubjid|(.*[._ ])?%s%s)([.:]ch1)?$", who, who, what)
  grepl(pattern, names, ignore.case = TRUE, useBytes = TRUE)
}

# `write.csv()` and pandas save row numbers first, under an empty name that each reader fills
# in its own way. An "X" beside a "Y", or a "V1" before a "V2", is a variable.
is_filled_in_name <- function(names) {
  pattern <- "^(|X|X\\.[0-9]+|V1|\\.\\.\\.[0-9]+|Unnamed[.:][. ]0)$"
  leading <- cumsum(!grepl(pattern, names, useBytes = TRUE)) == 0
  in_series <- (names == "X" & "Y" %in% names) |
    (names == "V1" & "V2" %in% names & !duplicated(names, fromLast = TRUE))
  leading & !in_series
}

id_labels <- function(values) {
  values <- declared_missing_as_na(values)
  blank <- is_blank(values)
  labels <- if (is_text(values)) as.character(values) else sprintf("%.0f", as.double(values))
  replace(labels, blank, which(blank))
}

inform_ids <- function(names, ids) {
  inform(
    c(
      "Using {name_places('column', names, ids[1])} as row names.",
      i = if (length(ids) > 1) "Also left out as IDs: {name_places('column', names, ids[-1])}."
    ),
    "ids"
  )
}
