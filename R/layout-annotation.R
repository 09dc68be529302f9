# What is known about the samples, from the user's `annotation` to a vector for each column.

# A named list of vectors, each with a value for these `rows` of the fit.
annotation_columns <- function(fit, annotation, rows, call) {
  if (is_list_of_names(annotation, fit)) {
    return(named_columns(fit, annotation, rows, call))
  }
  annotation <- plain_frame(annotation)
  if (!is.list(annotation) && !is.null(annotation)) annotation <- list(Class = annotation)
  check_annotation_vectors(annotation, call)
  columns <- if (is.data.frame(annotation)) {
    found <- locate(fit, "rows", annotation, nrow(annotation), "annotation", call)
    aligned <- new_frame(lapply(annotation, `[`, found), seq_along(found))
    without_ids(aligned, fitted_margin(fit, "rows"))
  } else {
    lapply(annotation, function(values) {
      values[locate(fit, "rows", names(values), length(values), "annotation", call)]
    })
  }
  lapply(columns, annotation_values, rows)
}

# Classes become a factor before any rows are left out, so that every figure has the same ones.
annotation_values <- function(values, rows) {
  values <- unname(declared_missing_as_na(values))
  (if (is_continuous(values)) values else factor(values))[rows]
}

# Numbers with more different values than this are measurements, and text is an ID.
most_classes <- 24

# A few numbers, each shared by several rows, are grades or batches.
is_continuous <- function(values) {
  if (!is.numeric(values) && !inherits(values, c("Date", "POSIXct", "difftime"))) {
    return(FALSE)
  }
  count <- length(unique(values[is.finite(values)]))
  count > most_classes || (count > 9 && count > sum(is.finite(values)) / 2)
}

check_annotation_vectors <- function(columns, call) {
  for (i in seq_along(columns)) {
    if (!is.atomic(columns[[i]]) || !is.null(dim(columns[[i]]))) {
      abort(c(
        "Annotation {place_labels(names(columns), i)} must be a vector, not
         {describe_value(columns[[i]])}.",
        i = "Give {.arg annotation} a value for each row, or a data frame of such columns."
      ), "argument", call)
    }
  }
}

# Too few to be a value for each sample, and without the repeats that classes would have.
is_list_of_names <- function(annotation, fit) {
  rlang::is_bare_character(annotation) && is.null(dim(annotation)) &&
    length(annotation) < fit$n && !anyDuplicated(annotation) &&
    !any(names(annotation) %in% fitted_names(fit, "rows"))
}

# Each of the `names` is a column of the fit's sample data, or else a variable's ID or label.
named_columns <- function(fit, names, rows, call) {
  sheet <- nameable_columns(fit)
  in_sheet <- names %in% names(sheet)
  index <- find_variables(fit, names[!in_sheet], measured_index(fit))
  if (anyNA(index)) refuse_annotation_names(names[!in_sheet], which(is.na(index)), sheet, call)
  check_annotation_vectors(sheet[names[in_sheet]], call)

  columns <- lapply(sheet[names[in_sheet]], annotation_values, rows)
  if (length(index) > 0) {
    values <- unname(variable_values(fit, index, rows))
    columns <- c(columns, stats::setNames(split(values, col(values)), variable_labels(fit, index)))
  }
  columns <- columns[order(c(which(in_sheet), which(!in_sheet)))]
  titles <- rlang::names2(names)
  stats::setNames(columns, ifelse(titles == "", names(columns), titles))
}

# The fit's sample data, and then what the fit itself knows of each sample.
nameable_columns <- function(fit) {
  sheet <- as.list(fit[["sampleData"]])
  own <- list(cluster = cluster_factor(fit$classification, fit$G))
  batches <- fit[["stage"]]$batches
  if (length(batches) > 0) own$batch <- interaction(batches, drop = TRUE, sep = ", ")
  c(sheet, own[setdiff(names(own), names(sheet))])
}

refuse_annotation_names <- function(names, unknown, sheet, call) {
  abort(c(
    "{.arg annotation} has {name_places('name', names, unknown)}, but no column about the samples
     and no variable is called so.",
    i = "The fit holds {list_some(names(sheet), quote_text, most = 30)}.",
    i = "For anything else, give a value for each sample, or a data frame of them."
  ), "argument", call)
}
