# From the forms in which traits, covariates and subjects are given to a sheet whose columns line up
# with the fit's rows.

# The sheet of `read_sheet()` for the argument `arg`, which may be the names of columns. Those are
# looked for in the `earlier` sheet, and then among what the fit remembers.
given_sheet <- function(fit, given, arg, call, earlier = NULL) {
  read_sheet(if (is.null(given)) {
    remembered_sheet(fit, arg, call)
  } else if (gives_names(given, fit, earlier)) {
    named_sheet(fit, unique(given), arg, call, earlier)
  } else {
    lined_up(fit, given, arg, call)
  })
}

# Text is itself a trait if it has sample IDs for names, or an entry for each sample.
gives_names <- function(given, fit, earlier = NULL) {
  is.character(given) && is.null(dim(given)) && (
    all(given %in% c(names(fit[["sampleData"]]), names(earlier$columns))) ||
      is.null(names(given)) && !length(given) %in% c(fit$n, input_size(fit, "rows"))
  )
}

remembered_sheet <- function(fit, arg, call) {
  if (length(fit[["sampleData"]]) == 0) {
    abort(c(
      "{.arg {arg}} must hold values, as the fit remembers no columns about its samples.",
      i = "Give a data frame with a row for each sample."
    ), "argument", call)
  }
  new_sheet(lapply(fit[["sampleData"]], declared_missing_as_na), arg)
}

named_sheet <- function(fit, names, arg, call, earlier) {
  columns <- earlier$columns
  if (!all(names %in% names(columns)) && (is.null(earlier) || length(fit[["sampleData"]]) > 0)) {
    remembered <- remembered_sheet(fit, arg, call)
    # A name may also be that of a field in GEO's columns.
    if (!all(names %in% names(remembered$columns))) remembered <- spread_fields(remembered)
    columns <- c(columns, remembered$columns[!names(remembered$columns) %in% names(columns)])
  }
  absent <- which(!names %in% names(columns))
  if (length(absent) > 0) {
    abort(c(
      "{.arg {arg}} names {name_places('column', names, absent)}, which the fit's samples lack.",
      i = "They have {list_places(names(columns), seq_along(columns))}."
    ), "argument", call)
  }
  list(columns = columns[names], faults = earlier$faults[names(earlier$faults) %in% names])
}

# Columns without a name are called after their argument.
new_sheet <- function(columns, arg) {
  names <- rlang::names2(columns)
  blank <- which(is_blank(names))
  names[blank] <- paste(lone_name(arg), blank)
  list(columns = rlang::set_names(as.list(columns), make.unique(names, " ")))
}

lone_name <- function(arg) c(traits = "trait", adjust = "covariate", subject = "subject")[[arg]]

lined_up <- function(fit, given, arg, call) {
  if (is_container(given)) given <- container_samples(given)
  if (is.matrix(given) && !is_survival(given)) given <- as.data.frame(given)
  if (is_sheet(given)) {
    sheet_rows(fit, plain_frame(given), arg, call)
  } else {
    list_rows(fit, lapply(as_column_list(given, arg, call), declared_missing_as_na), arg, call)
  }
}

list_rows <- function(fit, columns, arg, call) {
  labels <- lapply(columns, function(one) if (is.matrix(one)) rownames(one) else names(one))
  sizes <- vapply(columns, NROW, 0L)
  # A list of plain vectors is a sheet, if one of them holds the samples' IDs.
  if (length(columns) > 1 && all(lengths(labels) == 0) && all(sizes == sizes[1])) {
    frame <- new_frame(new_sheet(columns, arg)$columns, .set_row_names(sizes[[1]]))
    if (!is.null(sample_ids_in(fit, frame, arg, call))) {
      return(sheet_rows(fit, frame, arg, call))
    }
  }
  new_sheet(arg = arg, Map(columns, labels, sizes, f = function(values, ids, size) {
    take_rows(values, locate_samples(fit, ids, size, arg, call))
  }))
}

as_column_list <- function(given, arg, call) {
  if (is_survival(given)) {
    list(survival = given)
  } else if (is.atomic(given)) {
    rlang::set_names(list(given), lone_name(arg))
  } else if (rlang::is_bare_list(given)) {
    given
  } else {
    abort_expected(given, "a data frame, a vector or the names of columns", arg, call)
  }
}

# The sheet also has the name of the column that its rows were `matched_by`, and their `ids`.
sheet_rows <- function(fit, frame, arg, call) {
  check_split(frame, arg, call)
  held <- sample_ids_in(fit, frame, arg, call)
  own <- held$spelt[input_index(fit, "rows")]
  ids <- replace(held$ids, !held$ids %in% own, NA)
  sheet <- under_true_header(new_sheet(frame, arg), ids, arg)
  matched_by <- names(sheet$columns)[names(frame) %in% held$column]
  entries <- frame
  # No row is a copy if the data itself repeats its IDs, or each sample has its row in turn.
  if (has_repeats(ids) && !anyDuplicated(fitted_names(fit, "rows")) && !identical(own, ids)) {
    sheet <- merge_repeated_rows(sheet, ids)
    entries <- held$ids[sheet$kept]
  }
  rows <- locate_samples(fit, entries, NROW(entries), arg, call)
  sheet$columns <- lapply(sheet$columns, samples_values, rows)
  c(sheet, list(ids = own, matched_by = matched_by))
}

# Lines that were read with the wrong separator all have it equally often.
check_split <- function(frame, arg, call) {
  lines <- if (ncol(frame) == 1 && is_text(frame[[1]])) filled_text(frame[[1]])
  counts <- nchar(gsub("[^;\t]", "", lines))
  regular <- length(unique(counts)) == 1 && counts[1] > 0 && are_mostly_distinct(lines)
  if (regular && !any(grepl(": ", lines, fixed = TRUE))) {
    abort(c(
      "The lines of {.arg {arg}} were not split into columns, as in {quote_text(lines[1])}.",
      i = "Read the file with {.fn read.csv2} for semicolons, or {.fn read.delim} for tabs."
    ), "data", call)
  }
}

# A title above the header leaves most columns without a name, and the header among the rows before
# the first sample's.
under_true_header <- function(sheet, ids, arg) {
  nameless <- grepl("^(X|X[.]\\d+|V\\d+|[.]{3}\\d+|trait \\d+)$", names(sheet$columns))
  if (2 * sum(nameless) < length(nameless) || !all(vapply(sheet$columns, is_text, NA))) {
    return(sheet)
  }
  for (row in seq_len(max(0, which(!is.na(ids))[1] - 1, na.rm = TRUE))) {
    header <- vapply(sheet$columns, function(values) clean_text(values[row]), "")
    if (!any(is_blank(header) | looks_like_number(header))) {
      note <- paste0("The names of the columns were taken from row ", row, ".")
      return(c(new_sheet(stats::setNames(sheet$columns, header), arg), list(notes = note)))
    }
  }
  sheet
}

# TCGA and cBioPortal have several rows of headings, which make text of every column of numbers.
samples_values <- function(values, rows) {
  own <- take_rows(values, rows)
  are_numbers <- function(text) all(is_number(filled_text(unique(text))))
  if (is.character(own) && are_numbers(own) && !are_numbers(values)) as.numeric(own) else own
}

sample_ids_in <- function(fit, frame, arg, call) {
  refuse <- function(...) abort(c(...), "data", call, parent.frame())
  held_ids(c(fitted_margin(fit, "rows"), share = TRUE), frame, arg, refuse)
}

# A clinical table often lacks some of the samples, and their traits are then missing.
locate_samples <- function(fit, entries, size, arg, call) {
  locate(fit, "rows", entries, size, arg, call, partial = TRUE, share = TRUE)
}
