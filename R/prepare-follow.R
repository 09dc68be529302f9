# New samples through a fit's recipe. No sample affects another, so they may come one at a time.

# The prepared values of the variables at `index`, among which the recipe's features come first.
follow_recipe <- function(newdata, fit, assay, adjust, call, index = fit$recipe$features) {
  fitted <- fitted_rows_in(newdata, fit)
  if (!is.null(fitted)) {
    return(`rownames<-`(variable_values(fit, index, fitted), rownames(newdata)))
  }
  recipe <- fit$recipe
  if (is.null(recipe$terms) && !is.null(adjust)) {
    abort("The fit was not adjusted, so {.arg adjust} must be left out.", "argument", call)
  }
  if (!is.null(recipe[["assays"]])) return(follow_assays(newdata, fit, assay, adjust, call, index))
  source <- new_samples(newdata, fit, assay, call)
  margin <- source_margin(source, numbered = FALSE)
  covariates <- if (!is.null(recipe$terms)) {
    new_covariates(recipe$terms, adjust, newdata, margin, call)
  }
  design <- design_matrix(recipe$terms, covariates, source$dim[1], call)
  plain <- plain_source(source, recipe)
  logged <- logged_source(plain, recipe, given_sizes(plain, recipe), "newdata", call)
  values <- apply_recipe(recipe, logged, design, seq_len(source$dim[1]), index, "newdata", call)
  features <- value_columns(values, seq_len(fit$d))
  if (!is_sparse_values(values)) inform_missing(features, "newdata")
  if (!warn_other_kind(source, recipe)) warn_other_scale(features, fit)
  values
}

# Logging twice squeezes samples towards the centre, where nothing else would show the slip.
warn_other_kind <- function(source, recipe) {
  if (is.null(recipe$found) || recipe$kind == "table" || source$dim[1] == 0) {
    return(FALSE)
  }
  pilot <- drop_strays(pilot_block(source, entries = 1e5, fewest = 1), recipe$limits)
  # A shallow cell's few counts could be anything.
  if (all(is.na(pilot)) || (are_counts(pilot) && max(pilot, na.rm = TRUE) <= 20)) {
    return(FALSE)
  }
  reading <- read_values_as(profile_values(pilot), list(shape = "dense", transform = "auto"))
  differs <- comes_logged(reading) != comes_logged(recipe)
  if (differs) {
    warn(
      c(
        "{.arg newdata} seems to be on another scale than the data that was fitted, so its clusters
         are not to be trusted.",
        x = "It looks like {kind_name(reading)}, and the fit's data like {kind_name(recipe)}.",
        i = "Give new samples as raw as the data of the fit was."
      ),
      "scale"
    )
  }
  differs
}

comes_logged <- function(reading) {
  !is.null(reading$undone$constants$base) || value_kinds()[[reading$found]]$transform == "none"
}

# Rows of `fit$data` have been through the recipe already. Which rows they are, or else NULL.
fitted_rows_in <- function(newdata, fit) {
  kept <- kept_values(fit)
  if (!has_columns_of(newdata, kept) || !all(newdata[, 1] %in% kept[, 1])) {
    return(NULL)
  }
  key <- function(x, rows) rowSums(x * rep(sin(seq_len(fit$d)), each = nrow(x)), na.rm = TRUE)
  rows <- match(key(newdata), unlist(map_dense_rows(kept, key)))
  if (!anyNA(rows)) rows
}

has_columns_of <- function(x, values) {
  is.matrix(x) && is.double(x) && nrow(x) > 0 && ncol(x) == ncol(values) &&
    identical(colnames(x), colnames(values))
}

# A source with the columns that the fit was given. Those that `newdata` lacks are missing.
new_samples <- function(newdata, fit, assay, call) {
  input <- fitted_input(fit)
  if (is_plain_vector(newdata) && is_single_row(newdata, input, call)) {
    newdata <- matrix(newdata, nrow = 1, dimnames = list(NULL, names(newdata)))
  }
  if (is_tool_list(newdata)) assay <- assay %||% tool_assay(fit[["assay"]])
  newdata <- unpack_tool_output(newdata, assay, input$names, "newdata", call)$data
  table <- as_table(newdata, "newdata", call, variables = input$names)
  if (!is_container(table)) check_orientation(table, input, call)
  if (is.data.frame(table) && !is.null(input$names)) {
    known <- names(table) %in% input$names
    inform_unknown_columns(setdiff(names(table), names(fit$recipe$terms)), input)
    table <- new_frame(as.list(table)[known], .row_names_info(table, type = 0L))
  }
  assay <- fitted_assay(fit, table, assay, "newdata", call)
  source <- new_source(table, assay, "newdata", call, wanted = input$names)
  warn_cautions(source$cautions)
  index <- input_columns(source, input, fit$recipe, call)
  read <- source$read
  source$read <- function(rows) arrange_columns(read(rows), index)
  source$sparse <- arrange_sparse(source$sparse, index, input$names)
  source$dimnames[2] <- list(input$names)
  source
}

# For each column that the fit was given, its position in the source, or NA.
input_columns <- function(source, input, recipe, call) {
  names <- source$dimnames[[2]]
  index <- rep(NA_integer_, input$width)
  if (!is.null(names) && !is.null(input$names)) {
    index <- match_in_turn(replace(input, "used", list(seq_len(input$width))), names)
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
