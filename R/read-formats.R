# The forms in which data comes, and the error for any other.

is_container <- function(x) !is.null(container_adapter(x))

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

# For alevin's cells, tximport gives neither abundances nor lengths.
tool_fields <- list(
  tximport = c("counts", "abundance", "length"), tximport = c("counts", "countsFromAbundance"),
  featureCounts = c("counts", "annotation")
)

# The tool that made a list, or NULL.
list_tool <- function(data) {
  if (is.list(data) && !is.object(data)) {
    found <- Position(function(fields) all(fields %in% names(data)), tool_fields)
    if (!is.na(found)) names(tool_fields)[found]
  }
}

is_tool_list <- function(data) !is.null(list_tool(data))

is_multi_assay <- function(x) {
  check_class_installed(x)
  isS4(x) && methods::is(x, "MultiAssayExperiment")
}

is_assay_set <- function(x) {
  if (is_multi_assay(x)) {
    return(TRUE)
  }
  is_list <- if (isS4(x)) methods::is(x, "SimpleList") else is.list(x) && !is.object(x)
  is_assay <- function(part) length(dim(part)) == 2 || is_tool_list(part)
  is_list && is.null(dim(x)) && !is_tool_list(x) && any(vapply(as.list(x), is_assay, NA))
}

check_assay_applies <- function(data, assay, arg, call) {
  if (!is.null(assay) && !is_container(data) && !is_tool_list(data) && !is_assay_set(data)) {
    abort(
      c(
        "{.arg assay} is for Bioconductor containers, but {.arg {arg}} is {.cls {class(data)}}.",
        i = "Leave {.arg assay} out."
      ),
      "argument", call
    )
  }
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
