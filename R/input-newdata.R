# New observations, as a matrix with exactly the columns of the fitted data. No row is left out.
prepare_newdata <- function(newdata, fit, assay = NULL, call = rlang::caller_env()) {
  check_assay_applies(newdata, assay, "newdata", call)
  if (!is.null(fit[["recipe"]])) {
    return(follow_recipe(newdata, fit, assay, NULL, call))
  }
  input <- fitted_input(fit)
  if (is_plain_vector(newdata) && is_single_row(newdata, input, call)) {
    newdata <- matrix(newdata, nrow = 1, dimnames = list(NULL, names(newdata)))
  }
  table <- as_table(newdata, "newdata", call, variables = input$names)
  if (is_container(table)) {
    values <- container_assay(table, fitted_assay(fit, table, assay, "newdata", call), call)
    index <- match_variables_of(rownames(values), nrow(values), input, call)
    x <- read_assay(values[index, , drop = FALSE], "newdata", call)
  } else {
    check_orientation(table, input, call)
    index <- match_variables_of(colnames(table), ncol(table), input, call)
    # Selecting first spares the other columns the checks, and the cost of a dense copy.
    x <- read_values(select_variables(table, index), NULL, "newdata", call)
  }
  names <- colnames(kept_values(fit))
  if (!identical(colnames(x), names)) colnames(x) <- names
  inform_missing(x, "newdata")
  warn_other_scale(x, fit)
  x
}

# The columns that the fit was given: their number, their names, and which of them it used.
fitted_input <- function(fit) {
  margin <- fitted_margin(fit, "columns")
  c(margin, width = margin$total)
}

match_variables_of <- function(names, width, input, call) {
  if (is.null(names) || is.null(input$names)) {
    return(match_by_position(width, input, call))
  }
  index <- match_by_name(names, input, call)
  inform_unknown_columns(names, input)
  index
}

# A vector is one observation, except that for a fit of one variable it can be many.
is_single_row <- function(values, input, call) {
  if (length(input$used) > 1 || any(input$names[input$used] %in% names(values))) {
    return(TRUE)
  }
  if (input$width > 1 && length(values) == input$width) {
    abort(
      c(
        "{.arg newdata} could be one row of {input$width} columns, or {input$width} values of the
         one column that the fit uses.",
        i = "Pass a matrix or a data frame."
      ),
      "data", call
    )
  }
  FALSE
}

select_variables <- function(table, index) {
  if (is_container(table)) {
    table[index, ]
  } else if (identical(index, seq_len(ncol(table)))) {
    table
  } else if (is.data.frame(table)) {
    table[index]
  } else {
    table[, index, drop = FALSE]
  }
}

match_by_position <- function(width, input, call) {
  if (width == length(input$used)) {
    return(seq_len(width))
  }
  if (width != input$width) {
    abort(
      c(
        "{.arg newdata} must have {length(input$used)} column{?s}, as the fit has, not {width}.",
        i = if (input$width > length(input$used)) {
          "It may also have all {input$width} that the fit was given."
        },
        i = "Columns are matched by position unless both sides have names."
      ),
      "data", call
    )
  }
  input$used
}

match_by_name <- function(names, input, call) {
  wanted <- input$names[input$used]
  absent <- which(!wanted %in% names)
  if (length(absent) > 0) {
    abort(
      c(
        "{.arg newdata} lacks {name_places('column', input$names, input$used[absent])}.",
        i = "It needs every column that the fit uses. Columns are matched by name."
      ),
      "data", call
    )
  }
  index <- match_in_turn(input, names)
  unclear <- wanted[is.na(index)]
  if (length(unclear) > 0) {
    abort(
      c(
        "{.arg newdata} has {sum(names %in% unclear[1])} column{?s} named {quote_text(unclear[1])},
         but the fit uses {sum(wanted %in% unclear[1])}.",
        i = "Columns that share a name are matched in order, so their numbers must agree."
      ),
      "data", call
    )
  }
  index
}

inform_unknown_columns <- function(names, input) {
  unknown <- which(!names %in% input$names)
  if (length(unknown) > 0) {
    inform(
      "Ignoring {name_places('column', names, unknown)} of {.arg newdata}, which the fit does
       not use.",
      "extra"
    )
  }
}
