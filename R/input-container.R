# Bioconductor containers: several assays, each with features in rows.

is_container <- function(x) {
  isS4(x) && (methods::is(x, "SummarizedExperiment") || methods::is(x, "ExpressionSet"))
}

# The chosen assay as it is stored: features in rows, and sparse or on disk if it was.
container_assay <- function(x, assay = NULL, call = rlang::caller_env()) {
  if (methods::is(x, "ExpressionSet")) {
    # These are kept in an environment, so "first" has to be given a meaning.
    names <- union("exprs", sort(Biobase::assayDataElementNames(x)))
    return(Biobase::assayData(x)[[names[choose_assay(assay, names, call)]]])
  }
  count <- length(SummarizedExperiment::assays(x, withDimnames = FALSE))
  names <- SummarizedExperiment::assayNames(x) %||% character(count)
  # Chosen before the call, since S4 dispatch strips the class from an error in an argument.
  index <- choose_assay(assay, names, call)
  SummarizedExperiment::assay(x, index)
}

choose_assay <- function(assay, names, call) {
  if (length(names) == 0) {
    abort("The container must hold an assay, but it has none.", "data", call)
  }
  if (is.null(assay)) {
    return(match("logcounts", names, nomatch = 1L))
  }
  choices <- if (is.character(assay)) names else if (is.numeric(assay)) seq_along(names)
  if (length(assay) != 1 || !assay %in% choices) {
    abort(
      c(
        "{.arg assay} must be the name or number of one assay, not {describe_value(assay)}.",
        i = "The container has {length(names)} assay{?s}: {list_places(names, seq_along(names))}."
      ),
      "argument", call
    )
  }
  match(assay, choices)
}

check_assay_applies <- function(data, assay, arg, call) {
  if (!is.null(assay) && !is_container(data)) {
    abort(
      c(
        "{.arg assay} is for Bioconductor containers, but {.arg {arg}} is {.cls {class(data)}}.",
        i = "Leave {.arg assay} out."
      ),
      "argument", call
    )
  }
}
