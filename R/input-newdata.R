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
  names <- if (is_container(table)) rownames(table) else colnames(table)

  if (is.null(names) || is.null(input$names)) {
    x <- read_values(table, assay, "newdata", call)
    x <- select_variables(x, match_by_position(ncol(x), input, call))
  } else {
    # Selecting first spares the other columns the checks, and the cost of a dense copy.
    index <- match_by_name(names, input, call)
    x <- read_values(select_variables(table, index), assay, "newdata", call)
    inform_unknown_columns(names, input)
  }
  if (!identical(colnames(x), colnames(fit$data))) {
    colnames(x) <- colnames(fit$data)
  }
  inform_missing(x, "newdata")
  x
}

# The columns that the fit was given: their number, their names, and which of them it used.
fitted_input <- function(fit) {
  aside <- fit$excluded$columns
  used <- input_index(fit, "columns")
  names <- colnames(fit$data)
  if (!is.null(names)) {
    names <- c(names, aside$name)[order(c(used, aside$index))]
  }
  list(width = input_size(fit, "columns"), used = used, names = names)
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

# Columns that share a name are matched in order. That is safe only if `names` has as many of
# them as the fit used, or as it was given.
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
  count <- function(among) tabulate(match(among, wanted), length(wanted))[match(wanted, wanted)]
  as_used <- count(names) == count(wanted)
  unclear <- which(!as_used & count(names) != count(input$names))
  if (length(unclear) > 0) {
    abort(
      c(
        "{.arg newdata} has {count(names)[unclear[1]]} column{?s} named
         {quote_text(wanted[unclear[1]])}, but the fit uses {count(wanted)[unclear[1]]}.",
        i = "Columns that share a name are matched in order, so their numbers must agree."
      ),
      "data", call
    )
  }
  turn <- ifelse(as_used, occurrence(wanted), occurrence(input$names)[input$used])
  match(paste(match(wanted, wanted), turn), paste(match(names, wanted), occurrence(names)))
}

# 1 where a name appears for the first time, 2 for the second, and so on.
occurrence <- function(names) {
  first <- match(names, names)
  replace(first, order(first), sequence(tabulate(first)))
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
