# The variables of new samples, matched to those that a fit was given.

# The share of a fit's variables, by number or by weight, that new samples must have. Genes repeat
# one another's signal, while each of a few measurements tells something of its own.
least_share_present <- c(genes = 0.1, measurements = 0.5)

match_variables_of <- function(names, width, input, call) {
  if (is.null(names) || is.null(input$names)) {
    return(match_by_position(width, input, call))
  }
  input <- respell(input, names, tell = TRUE)
  index <- match_by_name(names, input, call)
  inform_unknown_columns(names, input)
  index
}

as_rows <- function(newdata, input, call) {
  if (is_plain_vector(newdata) && is_single_row(newdata, input, call)) {
    matrix(newdata, nrow = 1, dimnames = list(NULL, names(newdata)))
  } else {
    newdata
  }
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

# What `open_input()` is to ask of an assay that must be like the one of this `fit`.
fitted_request <- function(fit, assay) {
  list(assay = assay, fitted = fit[["assay"]], wanted = fitted_input(fit)$names)
}

# As `assay_samples()`, for new samples of the assay of a `fit`. The source has the columns that the
# fit was given, and those that it is `lacking` are missing.
read_new_assay <- function(opened, fit, assay, call) {
  input <- fitted_input(fit)
  table <- as_table(as_rows(opened$data, input, call), "newdata", call, variables = input$names)
  if (!is_container(table)) {
    check_orientation(table, respell(input, rownames(table)), call)
    input <- respell(input, colnames(table), tell = TRUE)
  }
  if (is.data.frame(table) && !is.null(input$names)) {
    known <- names(table) %in% input$names
    inform_unknown_columns(setdiff(names(table), names(fit$recipe$terms)), input)
    table <- new_frame(as.list(table)[known], .row_names_info(table, type = 0L))
  }
  assay <- fitted_assay(fit, table, assay, "newdata", call)
  source <- new_source(table, assay, "newdata", call, wanted = input$names)
  warn_cautions(source$cautions)
  input <- respell(input, source$dimnames[[2]], tell = TRUE)
  index <- input_columns(source, input, fit$recipe, call)
  assay_samples(opened$data, arrange_source(source, index, fitted_input(fit)$names), FALSE)
}

# The source with the columns at `index`, under these `names`.
arrange_source <- function(source, index, names) {
  source$lacking <- which(is.na(index))
  read <- source$read
  source$read <- function(rows) arrange_columns(read(rows), index)
  source$sparse <- arrange_sparse(source$sparse, index, names)
  source$dimnames[2] <- list(names)
  source
}

# The fit's `input`, with its IDs written as in `names`. With `tell`, a message says so.
respell <- function(input, names, tell = FALSE) {
  spelt <- spelt_as(input$names, names)
  if (tell) inform_spellings(input$names, spelt, "newdata")
  replace(input, "names", list(spelt))
}

# For each column that the fit was given, its position in the source, or NA.
input_columns <- function(source, input, recipe, call) {
  names <- source$dimnames[[2]]
  index <- rep(NA_integer_, input$width)
  if (!is.null(names) && !is.null(input$names)) {
    index <- match_in_turn(replace(input, "used", list(seq_len(input$width))), names)
    is_there <- input$names[input$used] %in% names
    check_enough_left(is_there, input, names, recipe, call)
    inform_lacking(is_there, input)
    input$used <- input$used[is_there]
  } else if (source$dim[2] == input$width) {
    index <- seq_len(input$width)
  }
  index[input$used] <- match_variables_of(names, source$dim[2], input, call)
  if (anyNA(index) && (recipe$centre || recipe$transform == "counts")) {
    inform(
      "{.arg newdata} lacks {format_count(sum(is.na(index)))} of the variables that the fit was
       given, so each sample's overall level is taken from the others.",
      "missing"
    )
  }
  index
}

arrange_columns <- function(block, index) {
  if (identical(index, seq_len(ncol(block)))) {
    return(block)
  }
  block[, index, drop = FALSE]
}

# A sparse block cannot mark a column as missing, so a source that lacks one is read densely.
arrange_sparse <- function(blocks, index, names) {
  if (is.null(blocks) || anyNA(index)) {
    return(NULL)
  }
  lapply(blocks, function(block) {
    parts <- engine_sparse_selection(block, seq_len(nrow(block)), index)
    new_sparse_block(parts, length(index), list(block$labels[[1]], names))
  })
}

check_enough_left <- function(is_there, input, names, recipe, call) {
  weights <- recipe$weights^2
  left <- max(mean(is_there), sum(weights[is_there[recipe$compared]]) / sum(weights))
  least <- least_share_present[[if (length(is_there) <= widest_table) "measurements" else "genes"]]
  if (left < least) {
    abort(
      c(
        "{.arg newdata} has only {sum(is_there)} of the {format_count(length(is_there))} variables
         that the fit uses, which is too few: it needs {format_share(least)}.",
        x = "It lacks {name_places('column', input$names, input$used[!is_there])}.",
        i = "Variables are matched by name, and its names look like {quote_text(names[1])}. If they
             are of another type, translate them. Or fit again on the variables that both have."
      ),
      "data", call
    )
  }
}

inform_lacking <- function(is_there, input) {
  if (!all(is_there)) {
    inform(
      c(
        "{.arg newdata} lacks {format_count(sum(!is_there))} of the {format_count(length(is_there))}
         variables that the fit uses: {list_places(input$names, input$used[!is_there])}.",
        i = "Its samples are placed by the other {format_count(sum(is_there))}."
      ),
      "lacking"
    )
  }
}
