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

# Text that is nearly unique was probably meant as IDs.
diagnose_ids <- function(frame, j) {
  text <- as.character(frame[[j]])
  flawed <- which(is_blank(text) | duplicated(text))
  flawed <- Filter(function(i) !all(is_blank(row_text(frame, i))), utils::head(flawed, 10))
  filled <- text[!is_blank(text)]
  if (length(flawed) > 0 && length(unique(filled)) > 0.75 * length(filled)) {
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

# Valid, trimmed UTF-8, since a file read in the wrong encoding breaks R's text functions.
clean_text <- function(values) {
  trimws(iconv(enc2utf8(as.character(values)), "UTF-8", "UTF-8", sub = "?"))
}

filled_text <- function(values) {
  clean_text(values[!is_blank(values)])
}

are_digits <- function(text) {
  all(grepl("^[0-9]+$", text))
}

is_number <- function(text) {
  !is.na(suppressWarnings(as.numeric(text)))
}

# Also numbers as people write them: "1,5", "1 200", "<0.01", "$4", "12%", "3.5 mg/l", "3.5g".
looks_like_number <- function(text) {
  sign <- "[-+<>=~(.,\\h\\p{Sc}\\p{Sm}]{0,3}"
  digits <- "[0-9][0-9.,'\\h]*([eE][-+]?[0-9]+)?"
  unit <- "(\\h?[^\\p{L}\\p{N}]|\\h[\\p{L}/]+)?"
  pattern <- paste0("^", sign, "(", digits, unit, "|[0-9]+[.,][0-9]+[\\p{L}/]+)$")
  grepl(pattern, text, perl = TRUE)
}

is_mostly_numbers <- function(text) {
  mean(looks_like_number(text)) >= 0.5
}

# Several numbers in one cell, with a separator between them.
holds_fields <- function(text) {
  grepl("[0-9]\"?[;\t] ?\"?-?[0-9]|([,| ] *\"?-?[0-9][0-9.]*\"?){3}", text)
}

is_unsplit <- function(text) {
  mean(holds_fields(text)) >= 0.5
}
