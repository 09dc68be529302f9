# The data to fit, and an account of all that was set aside on the way. Messages and
# `excluded` give positions in the input; `copy_of` gives positions in `x`.
prepare_data <- function(data, assay = NULL, call = rlang::caller_env()) {
  check_assay_applies(data, assay, "data", call)
  table <- as_table(data, "data", call)
  # Before the values are read, since being transposed can be why that fails.
  warn_transposed(table)
  full <- read_values(table, assay, "data", call)
  check_spreads(full, "data", call)
  states <- column_states(full)
  columns <- which(states == "varies")
  check_usable(full, states, call)

  empty <- empty_rows(full, columns)
  rows <- if (length(empty) > 0) seq_len(nrow(full))[-empty] else seq_len(nrow(full))
  unused <- which(states != "varies")
  x <- full
  if (length(empty) + length(unused) > 0) {
    warn_excluded(full, empty, states)
    x <- full[rows, columns, drop = FALSE]
  }

  copy_of <- find_copies(x)
  warn_copies(colnames(full), columns, copy_of)
  warn_misreads(x)
  warn_lost_marks(data)
  inform_missing(x, "data", full, rows, columns)
  list(
    x = x,
    excluded = list(
      rows = excluded_table(rownames(full), empty, rep("empty", length(empty))),
      columns = excluded_table(colnames(full), unused, states[unused])
    ),
    copy_of = copy_of,
    rows = rows,
    columns = columns,
    input_dim = dim(full),
    input_names = dimnames(full),
    assay = if (is_container(data)) container_assay_name(data, assay, call),
    numbered = if (is.data.frame(data) && is.null(rownames(full))) TRUE,
    repeats = attr(data, repeats_attribute, exact = TRUE)
  )
}

# A column that varies has values in two rows, so one such column is all that is needed.
check_usable <- function(x, states, call) {
  if (any(states == "varies")) {
    return(invisible())
  }
  filled <- sum(rowSums(!is.na(x)) > 0)
  problem <- if (ncol(x) == 0) {
    "{.arg data} must have a column of measurements, but it has none."
  } else if (filled < 2) {
    "{.arg data} must have at least 2 rows with values, but it has {filled}."
  } else {
    "{.arg data} must have a column that varies, but all are constant or empty."
  }
  abort(c(problem, i = "Observations go in rows and variables in columns."), "data", call)
}

excluded_table <- function(names, index, reason) {
  list2DF(list(name = as.character(names[index] %||% index), index = index, reason = reason))
}

warn_excluded <- function(x, empty, states) {
  describe <- function(index, what, names) {
    if (length(index) > 0) {
      plural <- if (length(index) > 1) "s"
      paste0(format_count(length(index)), " ", what, plural, ": ", list_places(names, index))
    }
  }
  warn_uninformative(c(
    describe(empty, "empty row", rownames(x)),
    describe(which(states == "empty"), "empty column", colnames(x)),
    describe(which(states == "constant"), "constant column", colnames(x))
  ))
}

warn_uninformative <- function(lines, tell = warn) {
  if (length(lines) == 0) {
    return(invisible())
  }
  tell(
    c(
      "Parts of {.arg data} hold no information and were set aside.",
      rlang::set_names(sprintf("{lines[%d]}.", seq_along(lines)), "*"),
      i = "The result lists them in {.code excluded}."
    ),
    "excluded"
  )
}

warn_copies <- function(names, columns, copy_of) {
  copies <- which(!is.na(copy_of))
  if (length(copies) == 0) {
    return(invisible())
  }
  warn(
    c(
      "{length(copies)} column{?s} of {.arg data} {?is an exact copy/are exact copies} of
       {?another/others}: {list_pairs(names, columns[copies], columns[copy_of[copies]])}.",
      i = "A copy joins its twin's group and has no say in the row clusters."
    ),
    "copies"
  )
}

# `x` is `full[rows, columns]`, and the cell is named by its place in `full`.
inform_missing <- function(x, arg, full = x, rows = seq_len(nrow(x)), columns = seq_len(ncol(x))) {
  if (!anyNA(x)) {
    return(invisible())
  }
  entries <- which(is.na(x))
  first <- arrayInd(entries[1], dim(x))
  first <- (columns[first[2]] - 1) * nrow(full) + rows[first[1]]
  inform(
    c(
      "{.arg {arg}} has {length(entries)} missing value{?s}, {?/the first }in
       {name_entry(full, first)}.",
      i = "Each row counts with the values that it has."
    ),
    "missing"
  )
}

repeats_attribute <- "mfabiclustRepeats"
