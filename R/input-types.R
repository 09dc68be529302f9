# Errors for data that is not numeric.

abort_column_types <- function(frame, index, arg, call) {
  text <- index[vapply(frame[index], is_text, NA)]
  cause <- diagnose_text(frame, text)
  hint <- cause$hint %||% if (all(vapply(frame[index], is.logical, NA))) {
    "Drop such columns, or convert them with {.fn as.numeric}."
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
