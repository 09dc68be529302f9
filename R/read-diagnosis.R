# Errors for data that is not numeric.

# Text with more than this share of distinct values was probably meant as IDs.
least_distinct_share <- 0.75

# An error needs one example of a bad ID, so only the first few are looked at.
most_examined_ids <- 10

abort_column_types <- function(frame, index, arg, call) {
  text <- index[vapply(frame[index], is_text, NA)]
  cause <- diagnose_text(frame, text)
  hint <- cause$hint %||% if (all(vapply(frame[index], is.logical, NA))) {
    "Drop such columns, or convert them with {.fn as.numeric}."
  } else if (any(vapply(frame[index], is.ordered, NA))) {
    "To fit ordered factors as the scores 1, 2, 3 and so on, convert them with {.fn as.integer}.
     Drop any other such columns."
  } else if (!is.null(transposed_sign(frame))) {
    "These seem to describe genes: make one the row names, and drop the others."
  } else if (arg == "newdata") {
    "Drop such columns, or correct them if the fit uses them."
  } else if (has_argument(call, "class")) {
    "Drop such columns, or pass one as {.arg class} if it holds known labels."
  } else if (has_argument(call, "adjust")) {
    "Drop such columns, or name them in {.arg adjust} if they are batches to remove."
  } else {
    "Drop such columns."
  }
  abort(
    c(
      "{.arg {arg}} must be numeric, but {describe_columns(frame, index)}.",
      x = if (!is.null(cause)) "{cause$finding}",
      i = hint,
      i = if (!is.null(transposed_sign(frame))) transposed_hint
    ),
    "data", call
  )
}

# Whether the function that the user called has this argument. `call` is its environment.
has_argument <- function(call, name) {
  is.environment(call) && name %in% names(formals(rlang::frame_fn(call)))
}

abort_matrix_type <- function(x, arg, call) {
  words <- if (is.character(x)) which(!is_blank(x) & !is_number(clean_text(x)))
  abort(
    c(
      "{.arg {arg}} must be numeric, but it is a {typeof(x)} matrix.",
      x = if (length(words) > 0) "It holds {quote_text(x[words[1]])} in {name_entry(x, words[1])}.",
      i = if (is.character(x)) {
        "One text column makes {.fn as.matrix} or {.fn t} turn all into text: pass the data frame
         itself, or drop that column first."
      } else {
        "Convert its values to numbers first."
      }
    ),
    "data", call
  )
}

describe_columns <- function(frame, index) {
  kinds <- vapply(frame[index], column_kind, "")
  clauses <- vapply(unique(kinds), function(kind) {
    columns <- index[kinds == kind]
    paste(name_column(frame, columns), if (length(columns) > 1) "hold" else "holds", kind)
  }, "")
  paste(clauses, collapse = "; ")
}

column_kind <- function(column) {
  if (inherits(column, c("Date", "POSIXt", "difftime"))) {
    "dates or times"
  } else if (!is.null(dim(column))) {
    "a nested table"
  } else if (is.factor(column)) {
    "a factor"
  } else {
    switch(typeof(column), character = "text", list = "a list", paste(typeof(column), "values"))
  }
}

# Why a column holds text. Text is never converted, since "1,234" can be read in two ways:
# the error says what most likely went wrong in reading the file.

# The first cause found in the text columns `index`, as a plain `finding` and a `hint` with
# markup; or NULL. Faults of reading come first, since they can explain all the rest.
diagnose_text <- function(frame, index) {
  for (diagnose in list(diagnose_unsplit, diagnose_transposed, diagnose_numbers, diagnose_ids)) {
    for (j in index) {
      cause <- diagnose(frame, j)
      if (!is.null(cause)) {
        return(cause)
      }
    }
  }
  NULL
}

cause_at <- function(frame, i, j, what, hint) {
  place <- name_entry(frame, (j - 1) * nrow(frame) + i)
  list(finding = paste0(what, ": ", quote_text(frame[[j]][i]), " in ", place, "."), hint = hint)
}

diagnose_unsplit <- function(frame, j) {
  if (is_unsplit(filled_text(frame[[j]]))) {
    cause_at(
      frame, which(holds_fields(clean_text(frame[[j]])))[1], j,
      "The lines were not split into columns",
      "Read the file with the separator that it uses: {.fn read.csv} for commas,
       {.fn read.csv2} for semicolons, {.fn read.delim} for tabs. Use {.arg skip} for any lines
       above the header."
    )
  }
}

diagnose_transposed <- function(frame, j) {
  headings <- which(!is.na(heading_kinds(given_row_names(frame))))
  words <- headings[!is_number(clean_text(frame[[j]][headings]))]
  if (length(words) > 0) {
    cause_at(
      frame, words[1], j, "A table was transposed with its text columns, which made all of it text",
      "{.fn mfabiclustAuto} takes that table as it was. Or drop those columns before {.fn t}."
    )
  }
}

diagnose_numbers <- function(frame, j) {
  text <- clean_text(frame[[j]])
  filled <- !is_blank(text)
  numbered_labels <- is.factor(frame[[j]]) && are_digits(text[filled])
  if (numbered_labels || !is_mostly_numbers(text[filled])) {
    return(NULL)
  }
  odd <- which(filled & !is_number(text))
  words <- odd[!is_number(chartr(",", ".", text[odd]))]
  commas <- setdiff(odd, words)
  if (length(words) > 0 && is_text_row(frame, words[1])) {
    cause_at(
      frame, words[1], j, "A header or a line of notes was read as data",
      "Read the file with {.code header = TRUE}, {.arg skip} any lines above the header, and
       remove rows of units or notes."
    )
  } else if (length(commas) > length(words)) {
    cause_at(
      frame, commas[1], j, "The numbers have a decimal comma, or one between thousands",
      "Read the file with {.fn read.csv2} or {.code dec = \",\"}, or remove the commas between
       thousands."
    )
  } else if (length(words) > 0) {
    cause_at(
      frame, words[1], j, "There is stray text among the numbers",
      "Correct such cells to plain numbers, or list them in {.arg na.strings} when reading the file
       if they stand for missing values."
    )
  } else {
    cause_at(
      frame, which(filled)[1], j, "The numbers are stored as text",
      "Read the file with the {.arg dec} that it uses, and without points between thousands. If
       these are labels, drop the column."
    )
  }
}

diagnose_ids <- function(frame, j) {
  text <- as.character(frame[[j]])
  flawed <- which(is_blank(text) | duplicated(text))
  flawed <- utils::head(flawed, most_examined_ids)
  flawed <- Filter(function(i) !all(is_blank(row_text(frame, i))), flawed)
  filled <- text[!is_blank(text)]
  if (length(flawed) > 0 && length(unique(filled)) > least_distinct_share * length(filled)) {
    cause_at(
      frame, flawed[1], j, "An ID is absent or repeated",
      "To serve as row names, IDs must be unique: correct them, or use {.fn make.unique}."
    )
  }
}

row_text <- function(frame, i) {
  vapply(frame, function(column) clean_text(if (is.atomic(column)) column[i] else NA), "")
}

is_text_row <- function(frame, i) {
  text <- row_text(frame, i)
  !any(looks_like_number(text)) && (i == 1 || sum(!is_blank(text)) > 1)
}
