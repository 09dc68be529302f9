# A problem is the data with all that the user knows about it, lined up with the rows and columns
# that are used. A fit has the same fields, so either can go to `engine_data()`.

new_problem <- function(arguments, settings, call) {
  if (!"data" %in% arguments$given) {
    abort("{.arg data} is missing: there is nothing to cluster.", "argument", call)
  }
  input <- prepare_data(arguments$data, arguments$assay, call)
  by_row <- function(values, arg) align(values, input$rows, input$input_dim[1], "row", arg, call)
  column_class <- align(
    arguments$columnClass, input$columns, input$input_dim[2], "column", "columnClass", call
  )
  problem <- list(
    data = input$x,
    excluded = input$excluded,
    copyOf = input$copy_of,
    weights = check_weights(by_row(arguments$weights, "weights"), call),
    class = as_labels(by_row(arguments[["class"]], "class"), "class", call),
    columnClass = share_with_copies(as_labels(column_class, "columnClass", call), input, call),
    start = as_posterior(by_row(settings$initialization$z, "initialization$z"), call),
    subset = check_subset(settings$initialization$subset, input, call)
  )
  hint_scale(problem$data, free_loadings = identical(settings$loadings, "free"))
  hint_search(problem, settings)
  problem$columns <- engine_columns(problem, settings$method)
  problem
}

# The part of a vector, or of a matrix's rows, that belongs to the `used` of `total` places.
align <- function(values, used, total, noun, arg, call) {
  if (is.null(values)) {
    return(NULL)
  }
  if (!NROW(values) %in% c(total, length(used))) {
    abort(
      "{.arg {arg}} must have an entry for each of the {total} {noun}s of the data, not {NROW(values)}.",
      "argument", call
    )
  }
  if (NROW(values) == length(used)) {
    values
  } else if (length(dim(values)) == 2) {
    values[used, , drop = FALSE]
  } else {
    values[used]
  }
}

check_weights <- function(weights, call) {
  if (is.null(weights)) {
    return(NULL)
  }
  if (!is.numeric(weights) || NCOL(weights) != 1) {
    abort("{.arg weights} must be a numeric vector, not {describe_value(weights)}.", "argument", call)
  }
  bad <- which(!is.finite(weights) | weights < 0)
  if (length(bad) > 0) {
    abort(
      "{.arg weights} must be finite and not negative, but weight {bad[1]} is {weights[bad[1]]}.",
      "argument", call
    )
  }
  weights <- as.double(weights)
  if (sum(weights) < 2 || sum(weights) > .Machine$integer.max || sum(weights > 0) < 2) {
    abort(
      c(
        "{.arg weights} must count as 2 to {format_count(.Machine$integer.max)} rows, but
         {sum(weights > 0)} positive weight{?s} add{?s/} up to {format(sum(weights))}.",
        i = "A weight is a number of rows. For relative weights, divide them by their mean."
      ),
      "argument", call
    )
  }
  weights
}

# A factor without unused levels, or NULL if no label is known.
as_labels <- function(labels, arg, call) {
  if (!is.null(labels) && (!is.atomic(labels) || NCOL(labels) != 1)) {
    abort("{.arg {arg}} must be a vector of labels, not {describe_value(labels)}.", "argument", call)
  }
  if (!all(is.na(labels))) factor(replace(unname(labels), is.na(labels), NA))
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
      "{.arg columnClass} gives different groups to
       {name_column(input$x, which(twin == twin[clash[1]]))}, which are exact copies.",
      "argument", call
    )
  }
  shared
}

# For each column, itself or the column that it copies.
twins <- function(copy_of) ifelse(is.na(copy_of), seq_along(copy_of), copy_of)

as_posterior <- function(z, call) {
  if (is.null(z)) {
    return(NULL)
  }
  if (anyNA(z)) {
    abort(
      c(
        "{.arg initialization$z} must have no NA, but it has {sum(is.na(z))}.",
        i = "For labels that are known in part, use {.arg class}."
      ),
      "argument", call
    )
  }
  if (length(dim(z)) != 2) {
    labels <- as_labels(z, "initialization$z", call)
    return(indicators(as.integer(labels), nlevels(labels)))
  }
  z <- unname(as.matrix(z))
  bad <- if (is.numeric(z)) which(rowSums(z < 0) > 0 | !abs(rowSums(z) - 1) < 1e-3) else 1
  if (length(bad) > 0) {
    abort(
      "Each row of {.arg initialization$z} must be probabilities that add up to 1, but row
       {bad[1]} is {toString(z[bad[1], ], width = 40)}.",
      "argument", call
    )
  }
  z / rowSums(z)
}

# Positions in the input become positions among the rows that are used.
check_subset <- function(subset, input, call) {
  if (is.null(subset)) {
    return(NULL)
  }
  total <- input$input_dim[1]
  if (is.logical(subset) && length(subset) == total) subset <- which(subset)
  subset <- check_counts(subset, "initialization$subset", call, "row numbers")
  rows <- which(input$rows %in% subset)
  if (max(subset) > total || length(rows) < 2) {
    abort(
      "{.arg initialization$subset} must be at least 2 row numbers from 1 to {total},
       not {toString(subset, width = 40)}.",
      "argument", call
    )
  }
  rows
}

total_weight <- function(problem) sum(problem$weights %||% nrow(problem$data))

hint_search <- function(problem, settings) {
  if (settings$method == "aecm" && ncol(problem$data) > max(nrow(problem$data), 50)) {
    inform(
      c(
        "{.arg data} has more variables than rows, where the published algorithm tends to stay
         near its start.",
        i = "{.code method = \"search\"} is the better choice."
      ),
      "search"
    )
  }
}
