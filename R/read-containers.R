# Containers hold several assays, each with features in rows, and tables about the samples and the
# features. What differs between their classes is in `read-adapters.R`.

# The chosen assay as it is stored: features in rows, and sparse or on disk if it was.
container_assay <- function(x, assay = NULL, call = rlang::caller_env()) {
  # Chosen before the call, since S4 dispatch strips the class from an error in an argument.
  name <- container_assay_name(x, assay, call)
  values <- container_adapter(x)$assay(x, name, call)
  if (length(dim(values)) != 2) {
    abort_unsupported(values, "assay", call)
  }
  values
}

# The name of the chosen assay, or its number if no name tells it from the others.
container_assay_name <- function(x, assay = NULL, call = rlang::caller_env()) {
  names <- container_adapter(x)$assays(x)
  if (length(names) == 0) {
    abort("The container must hold an assay, but it has none.", "data", call)
  }
  index <- find_assay(x, assay)
  if (is.na(index)) {
    abort(
      c(
        "{.arg assay} must be the name or number of one assay, not {describe_value(assay)}.",
        i = "The container has {length(names)} assay{?s}: {list_places(names, seq_along(names))}."
      ),
      "argument", call
    )
  }
  if (!is_blank(names[index]) && match(names[index], names) == index) names[index] else index
}

# The number of an assay, or NA.
find_assay <- function(x, assay) {
  adapter <- container_adapter(x)
  names <- adapter$assays(x)
  if (is.null(assay)) {
    match("logcounts", names, nomatch = 1L)
  } else if (rlang::is_string(assay)) {
    match(if (is.null(adapter$full_name)) assay else adapter$full_name(x, assay), names)
  } else if (is.numeric(assay) && length(assay) == 1) {
    match(assay, seq_along(names))
  } else {
    NA
  }
}

# The assay to read from a container that meets a fit: the user's choice, or else the fit's own.
fitted_assay <- function(fit, x, assay, arg, call) {
  if (!is.null(assay) || !is_container(x)) {
    return(assay)
  }
  # A fit from before assays were stored may still show its own in its call.
  own <- fit[["assay"]] %||% Find(is.atomic, as.list(fit$call)["assay"])
  if (is.null(own)) {
    return(NULL)
  }
  names <- container_adapter(x)$assays(x)
  index <- find_assay(x, own)
  # A fit stores a number only if its assay had no name. So a named assay at that place is not it.
  is_other <- is.numeric(fit[["assay"]]) && !is_blank(names[index])
  if (!is.na(index) && !is_other) own else other_assay(own, x, length(names), arg, call)
}

other_assay <- function(own, x, count, arg, call) {
  other <- container_assay_name(x, NULL, call)
  tell <- if (count > 1) warn else inform
  tell(
    c(
      "The fit is of assay {describe_value(own)}, which {.arg {arg}} lacks. Reading assay
       {describe_value(other)} instead.",
      i = "Choose one on the same scale with {.arg assay}."
    ),
    "assay"
  )
  other
}

# The table about the samples as a plain data frame, with their names if those are unique.
container_samples <- function(x) {
  plain_table(container_adapter(x)$samples(x), colnames(x))
}

# The same about an assay's features, with only the columns that are plain vectors.
container_features <- function(x, assay, call) {
  adapter <- container_adapter(x)
  if (!is.null(adapter$focus)) x <- adapter$focus(x, container_assay_name(x, assay, call))
  table <- adapter$features(x)
  is_plain <- function(j) is.atomic(table[[j]]) && is.null(dim(table[[j]]))
  if (is_sheet(table)) table <- table[, Filter(is_plain, seq_len(ncol(table))), drop = FALSE]
  plain_table(table, rownames(x))
}

plain_table <- function(table, names) {
  if (inherits(table, "AnnotatedDataFrame")) table <- Biobase::pData(table)
  # Without its package's methods, survival read from a file would turn into a plain matrix.
  if (any(vapply(table, is_survival, NA))) requireNamespace("survival", quietly = TRUE)
  table <- as.data.frame(table, optional = TRUE)
  rownames(table) <- if (!anyNA(names) && !anyDuplicated(names)) names
  table
}
