# What one column holds, be it numbers, text or nothing, and data frames in their plainest form.

is_text <- function(values) {
  is.character(values) || is.factor(values)
}

is_blank <- function(values) {
  values <- declared_missing_as_na(values)
  if (is_text(values)) !grepl("[^[:space:]]", values, useBytes = TRUE) else is.na(values)
}

# haven keeps the codes that an SPSS file declares missing as numbers, and lists them in attributes
# that only its own methods heed. These are read directly, as haven need not be loaded.
declared_missing_as_na <- function(values) {
  if (!inherits(values, "haven_labelled")) {
    return(values)
  }
  codes <- attr(values, "na_values", exact = TRUE)
  range <- attr(values, "na_range", exact = TRUE)
  attributes(values) <- list(names = names(values))
  declared <- values %in% codes
  if (!is.null(range)) declared <- declared | (values >= range[1] & values <= range[2])
  replace(values, which(declared), NA)
}

# R types a bare NA as logical, so values that are all missing count as numbers.
holds_numbers <- function(values) {
  is.numeric(values) || (is.logical(values) && all(is.na(values)))
}

# `scale()` on a column leaves a matrix of one column, which is as good as a vector.
is_numeric_column <- function(column) {
  is.numeric(column) && length(column) == NROW(column)
}

is_empty_column <- function(column) {
  is.atomic(column) && is.null(dim(column)) && all(is_blank(column))
}

are_counts <- function(values) {
  values <- declared_missing_as_na(values)
  all(values >= 0 & values < Inf & values == round(values), na.rm = TRUE)
}

is_survival <- function(values) inherits(values, "Surv")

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

is_sheet <- function(x) is.data.frame(x) || (isS4(x) && methods::is(x, "DataFrame"))

# Subclasses index in their own ways, and `DataFrame` is no list.
plain_frame <- function(x) {
  if (!is_sheet(x)) {
    return(x)
  }
  if (isS4(x)) x <- as.data.frame(x, optional = TRUE)
  new_frame(lapply(x, declared_missing_as_na), .row_names_info(x, type = 0L))
}

some_rows <- function(table, rows) if (!is.null(table)) table[rows, , drop = FALSE]

new_frame <- function(columns, row_names) {
  attributes(columns) <- list(names = names(columns), row.names = row_names, class = "data.frame")
  columns
}

# A numeric matrix in a column, such as a spectrum, becomes variables named as by `as.matrix()`.
spread_matrices <- function(frame) {
  is_matrix <- vapply(frame, function(x) is.matrix(x) && is.numeric(x) && ncol(x) > 1, NA)
  if (!any(is_matrix)) {
    return(frame)
  }
  parts <- lapply(seq_along(frame), function(j) {
    if (!is_matrix[j]) {
      return(as.list(frame)[j])
    }
    block <- unclass(frame[[j]])
    names <- paste(names(frame)[j], colnames(block) %||% seq_len(ncol(block)), sep = ".")
    stats::setNames(lapply(seq_along(names), column_values, x = block), names)
  })
  new_frame(do.call(c, parts), .row_names_info(frame, type = 0L))
}
