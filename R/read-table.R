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

# Other packages' sparse matrices become Matrix's, the only kind that is computed with. Anything
# else stays as it is, and so do logical values, which are then refused as in a dense matrix.
as_known_sparse <- function(x) {
  is_logical <- extends_any(x, "SparseArray") && is.logical(as.matrix(x[0, 0, drop = FALSE]))
  if (extends_any(x, other_sparse_classes) && !is_logical) methods::as(x, "dgCMatrix") else x
}

# The values of a result of `as_table()`: all finite or NA.
read_values <- function(table, assay, arg, call) {
  if (is_container(table)) {
    return(read_turned(container_assay(table, assay, call), arg, call))
  }
  check_size(dim(table), copied = !(is.matrix(table) && is.double(table)), arg, call)
  finite_values(dense_matrix(table, arg, call), arg, call)
}

# `values` has the samples in its columns.
read_turned <- function(values, arg, call) {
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
