# A problem is the data with all that the user knows about it, lined up with the rows and columns
# that are used. A fit has the same fields, so either can go to `engine_data()`.

# Probabilities that were printed with a few digits add up to 1 within this.
probability_rounding <- 1e-3

new_problem <- function(arguments, settings, call) {
  if (!"data" %in% arguments$given) {
    abort("{.arg data} is missing: there is nothing to cluster.", "argument", call)
  }
  input <- prepare_data(arguments[["data"]], arguments$assay, call)
  rows <- input_margin(input, 1)
  groups <- as_labels(arguments$columnClass, input_margin(input, 2), "columnClass", call)
  problem <- list(
    data = input$x,
    excluded = input$excluded,
    copyOf = input$copy_of,
    weights = check_weights(arguments$weights, rows, call),
    class = as_labels(arguments[["class"]], rows, "class", call),
    columnClass = share_with_copies(groups, input, call),
    start = as_posterior(settings$initialization[["z"]], rows, call),
    subset = check_subset(settings$initialization$subset, rows, call)
  )
  problem <- c(problem, Filter(Negate(is.null), input[c("assay", "numbered", "repeats")]))
  problem$columns <- engine_columns(problem, settings$method)
  problem
}

total_weight <- function(problem) sum(problem$weights %||% nrow(problem$data))

check_weights <- function(weights, rows, call) {
  if (is.null(weights)) {
    return(NULL)
  }
  if (is.numeric(weights) || is_sheet(weights)) {
    weights <- align_vector(weights, rows, "weights", call)
  }
  if (!is_numeric_column(weights)) {
    abort_expected(weights, "a numeric vector", "weights", call)
  }
  weights <- as.double(weights)
  bad <- which(!is.finite(weights) | weights < 0)
  if (length(bad) > 0) {
    abort(
      c(
        "{.arg weights} must be finite and not negative, but {name_used(rows, bad[1])} has
         {weights[bad[1]]}.",
        i = "A weight of 0 leaves a row out of the estimates."
      ),
      "argument", call
    )
  }
  check_total_weight(weights, call)
  weights
}

check_total_weight <- function(weights, call) {
  if (sum(weights > 0) < 2) {
    abort(
      "{.arg weights} must be positive for at least 2 rows, not {sum(weights > 0)}.",
      "argument", call
    )
  }
  if (sum(weights) < 2 || sum(weights) > .Machine$integer.max) {
    abort(
      c(
        "{.arg weights} must add up to between 2 and {format_count(.Machine$integer.max)},
         not {format(sum(weights))}.",
        i = "A weight is a number of rows. For relative weights, divide them by their mean."
      ),
      "argument", call
    )
  }
}

# A factor without unused levels, or NULL if no label is known. `read.csv()` gives an empty cell
# of text as "", which is not a label.
as_labels <- function(labels, margin, arg, call) {
  if (is.null(labels)) {
    return(NULL)
  }
  are_labels <- function(values) {
    mode(values) %in% c("character", "numeric", "logical") && length(values) == NROW(values)
  }
  if (are_labels(labels) || is_sheet(labels)) {
    labels <- align_vector(labels, margin, arg, call)
  }
  if (!are_labels(labels)) {
    abort_expected(labels, "a vector of labels", arg, call)
  }
  labels <- unname(labels)
  unknown <- is_blank(labels)
  if (!all(unknown)) factor(replace(labels, unknown, NA))
}

share_with_copies <- function(groups, input, call) {
  if (is.null(groups)) {
    return(NULL)
  }
  twin <- twins(input$copy_of)
  known <- which(!is.na(groups))
  shared <- groups[known][match(twin, twin[known])]
  clash <- which(shared != groups)
  if (length(clash) > 0) {
    abort(
      c(
        "{.arg columnClass} gives different groups to
         {name_used(input_margin(input, 2), twin == twin[clash[1]])}, which are exact copies.",
        i = "Give them one label, or drop the copies."
      ),
      "argument", call
    )
  }
  shared
}

as_posterior <- function(z, rows, call) {
  arg <- "initialization$z"
  if (is.null(z)) {
    return(NULL)
  }
  if (is_sheet(z)) {
    z <- as.matrix(align(z, rows, arg, call))
    rownames(z) <- NULL
  }
  if (is.atomic(z) && any(is_blank(z))) {
    abort(
      c(
        "{.arg {arg}} must be complete, but it has {sum(is_blank(z))} missing value{?s}.",
        i = "For labels that are known in part, use {.arg class}."
      ),
      "argument", call
    )
  }
  if (is.matrix(z) && ncol(z) != 1) {
    return(check_probabilities(align(z, rows, arg, call), rows, arg, call))
  }
  labels <- as_labels(z, rows, arg, call)
  indicators(as.integer(labels), nlevels(labels))
}

check_probabilities <- function(z, rows, arg, call) {
  if (!mode(z) %in% c("numeric", "logical") || ncol(z) == 0) {
    abort_expected(z, "a vector of labels or a matrix of probabilities", arg, call)
  }
  bad <- which(rowSums(z < 0) > 0 | abs(rowSums(z) - 1) > probability_rounding)
  if (length(bad) > 0) {
    abort(
      "Each row of {.arg {arg}} must hold probabilities that add up to 1, but
       {name_used(rows, bad[1])} holds {list_some(signif(z[bad[1], ], 3), as.character)}.",
      "argument", call
    )
  }
  unname(z / rowSums(z))
}

# Positions in the input become positions among the rows that are used.
check_subset <- function(subset, rows, call) {
  arg <- "initialization$subset"
  if (is.null(subset)) {
    return(NULL)
  }
  chosen <- if (is.logical(subset) || is_sheet(subset)) {
    flags <- align_vector(subset, rows, arg, call)
    if (!is.logical(flags)) abort_expected(flags, "row numbers or logical values", arg, call)
    which(unname(flags))
  } else {
    which(rows$used %in% check_counts(subset, arg, call, "row numbers", most = rows$total))
  }
  if (length(chosen) < 2) {
    abort("{.arg {arg}} must pick at least 2 rows, not {length(chosen)}.", "argument", call)
  }
  chosen
}
