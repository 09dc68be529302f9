# From any supported input to a plain double matrix with observations in rows.

as_data_matrix <- function(data, assay = NULL, arg = "data", call = rlang::caller_env()) {
  check_assay_applies(data, assay, arg, call)
  x <- read_values(as_table(data, arg, call), assay, arg, call)
  check_spreads(x, arg, call)
  x
}

# Gives the input rows and columns, without touching its values. Columns named in `variables`
# are never taken for IDs.
as_table <- function(data, arg, call, variables = NULL) {
  check_class_installed(data, call)
  if (is_sheet(data)) {
    return(take_ids(spread_matrices(plain_frame(data)), variables))
  }
  if (is_plain_vector(data)) {
    check_size(c(length(data), 1), copied = TRUE, arg, call)
    data <- declared_missing_as_na(data)
    return(matrix(as.vector(data), dimnames = list(names(data), NULL)))
  }
  if (!is_container(data) && !is_matrix_like(data)) {
    abort_unsupported(data, arg, call)
  }
  data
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

# A "dist" object is stored as a numeric vector, but its elements are not observations.
is_plain_vector <- function(data) {
  is.atomic(data) && length(dim(data)) < 2 && !inherits(data, "dist") && holds_numbers(data)
}

is_matrix_like <- function(data) {
  known <- (is.matrix(data) && !inherits(data, "mfabiclustBIC")) ||
    extends_any(data, c("Matrix", "DelayedArray", other_sparse_classes))
  known && length(dim(data)) == 2
}

# Those of the packages SparseArray and BPCells.
other_sparse_classes <- c("SparseArray", "IterableMatrix")

extends_any <- function(x, classes) isS4(x) && any(vapply(classes, methods::is, NA, object = x))

# Other packages' sparse matrices become Matrix's, the only kind that is computed with. Anything
# else stays as it is, and so do logical values, which are then refused as in a dense matrix.
as_known_sparse <- function(x) {
  is_logical <- extends_any(x, "SparseArray") && is.logical(as.matrix(x[0, 0, drop = FALSE]))
  if (extends_any(x, other_sparse_classes) && !is_logical) methods::as(x, "dgCMatrix") else x
}

# R types a bare NA as logical, so values that are all missing count as numbers.
holds_numbers <- function(values) {
  is.numeric(values) || (is.logical(values) && all(is.na(values)))
}

abort_unsupported <- function(data, arg, call) {
  hint <- if (length(dim(data)) > 2) {
    "It has {length(dim(data))} dimensions: pass one slice, with observations in rows."
  } else if (rlang::is_string(data)) {
    "If this is the name of a file, read it first, for example with {.fn read.csv}."
  } else if (inherits(data, "mfabiclustBIC")) {
    "To pick a fit from this grid, call {.code mfabiclust(x = )}."
  } else if (is_tool_list(data)) {
    "{.fn mfabiclustAuto} takes this list as it is. Here, pass its {.field counts} transposed."
  } else if (is_assay_set(data)) {
    "{.fn mfabiclustAuto} takes several assays. Here, pass one."
  } else if (inherits(data, "dist")) {
    "The model needs the measurements themselves, not distances between them."
  } else {
    "See {.code help(\"mfabiclust-input\")} for what is accepted."
  }
  abort(
    c(
      "{.arg {arg}} must be a numeric matrix, a data frame or a Bioconductor container,
       not {.cls {class(data)}}.",
      i = hint
    ),
    "data", call
  )
}

# The values of a result of `as_table()`: all finite or NA.
read_values <- function(table, assay, arg, call) {
  if (is_container(table)) {
    return(read_assay(container_assay(table, assay, call), arg, call))
  }
  check_size(dim(table), copied = !(is.matrix(table) && is.double(table)), arg, call)
  finite_values(dense_matrix(table, arg, call), arg, call)
}

read_assay <- function(values, arg, call) {
  check_size(rev(dim(values)), copied = TRUE, arg, call)
  finite_values(t(dense_matrix(values, arg, call)), arg, call)
}

finite_values <- function(x, arg, call) {
  check_magnitudes(x, arg, call)
  if (anyNA(x) && any(is.nan(x))) {
    x[is.nan(x)] <- NA
  }
  x
}

dense_matrix <- function(table, arg, call) {
  if (is.data.frame(table)) {
    return(frame_matrix(table, arg, call))
  }
  x <- if (is.object(table)) as.matrix(as_known_sparse(table)) else table
  if (!holds_numbers(x)) {
    abort_matrix_type(x, arg, call)
  }
  shape <- list(dim = dim(x))
  if (!is.null(rownames(x)) || !is.null(colnames(x))) {
    shape$dimnames <- list(rownames(x), colnames(x))
  }
  # Returning a plain matrix as it came spares a copy of it.
  if (is.double(x) && identical(attributes(x), shape)) {
    return(x)
  }
  x <- as_double(x, arg, call)
  attributes(x) <- shape
  x
}

frame_matrix <- function(frame, arg, call) {
  numeric <- vapply(frame, is_numeric_column, NA)
  empty <- !numeric
  empty[empty] <- vapply(frame[empty], is_empty_column, NA)
  if (!all(numeric | empty)) {
    abort_column_types(frame, which(!numeric & !empty), arg, call)
  }
  labels <- list(given_row_names(frame), names(frame))
  x <- matrix(NA_real_, nrow(frame), ncol(frame), dimnames = labels)
  for (j in which(numeric)) {
    x[, j] <- as_double(frame[[j]], arg, call)
  }
  x
}

# `scale()` on a column leaves a matrix of one column, which is as good as a vector.
is_numeric_column <- function(column) {
  is.numeric(column) && length(column) == NROW(column)
}

is_empty_column <- function(column) {
  is.atomic(column) && is.null(dim(column)) && all(is_blank(column))
}

is_blank <- function(values) {
  values <- declared_missing_as_na(values)
  if (is_text(values)) !grepl("[^[:space:]]", values, useBytes = TRUE) else is.na(values)
}

is_text <- function(values) {
  is.character(values) || is.factor(values)
}

# Without bit64's method, the bits of its integers would be read as tiny doubles.
as_double <- function(values, arg, call) {
  if (inherits(values, "integer64") && !isNamespaceLoaded("bit64")) {
    abort(
      c(
        "{.arg {arg}} holds 64-bit integers, which only the package bit64 can convert.",
        i = "Call {.code library(bit64)} first."
      ),
      "data", call
    )
  }
  as.double(declared_missing_as_na(values))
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
