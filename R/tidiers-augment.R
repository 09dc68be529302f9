# augment(): a fit's results as new columns of the user's own table. Its help is in tidiers.R.

#' @rdname tidy.mfabiclust
#' @export
augment.mfabiclust <- function(x, data = NULL, newdata = NULL, assay = NULL, ..., modules = NULL,
                               adjust = NULL) {
  x <- check_fit(x)
  call <- rlang::current_env()
  check_options(list(...))
  if (!is.null(data) && !is.null(newdata)) {
    abort("Give {.arg data} or {.arg newdata}, not both.", "argument")
  }
  check_assay_applies(newdata %||% data, assay, "data", call)
  members <- carried_members(x, modules, call)
  if (is.null(newdata)) {
    augment_fitted(x, data %||% restore_rows(x), members, assay, call)
  } else {
    augment_new(x, newdata, members, assay, adjust, call)
  }
}

augment_fitted <- function(fit, data, members, assay, call) {
  if (isS4(data) && is_sheet(data)) data <- plain_frame(data)
  variables <- fitted_input(fit)$names
  if (is_auto(fit)) data <- unpack_tool_output(data, assay, variables, "data", call)$data
  if (!is.data.frame(data)) {
    assay <- if (is_container(data)) fitted_assay(fit, data, assay, "data", call)
    data <- as_data_matrix(data, assay, call = call)
  }
  at <- locate(fit, "rows", plain_frame(data), nrow(data), "data", call, partial = TRUE)
  add_columns(data, lapply(sample_columns(fit, members, call), scatter, at, nrow(data)))
}

augment_new <- function(fit, newdata, members, assay, adjust, call) {
  if (is_auto(fit)) {
    needed <- follow_recipe(newdata, fit, assay, adjust, call, predicting_index(fit))
    predicted <- predict_prepared(fit, needed, call)
    values <- value_columns(needed, seq_len(fit$d))
  } else {
    values <- new_rows(newdata, fit, assay, adjust, call)
    z <- posterior(fit, values, call)
    predicted <- list(classification = row_argmax(z), z = z)
  }
  columns <- list(
    cluster = cluster_factor(predicted$classification, fit$G),
    uncertainty = 1 - predicted$z[cbind(seq_len(nrow(values)), predicted$classification)]
  )
  columns$atypical <- unname(predicted[["atypical"]])
  add_columns(
    if (is.data.frame(newdata) && nrow(newdata) == nrow(values)) newdata else dense_values(values),
    c(columns, score_columns(fit, members, values, call), matrix_columns(predicted[["subtypes"]]))
  )
}

# The fit's data with an empty row for each that was set aside.
restore_rows <- function(fit) {
  aside <- fit$excluded$rows
  place <- match(seq_len(input_size(fit, "rows")), input_index(fit, "rows"))
  data <- fit$data[place, , drop = FALSE]
  if (!is.null(rownames(data))) rownames(data)[aside$index] <- aside$name
  data
}

add_columns <- function(data, columns) {
  if (!is.data.frame(data)) {
    values <- as.data.frame(unname(data))
    names(values) <- colnames(data) %||% paste0("V", seq_len(ncol(data)))
    data <- list2DF(c(if (!is.null(rownames(data))) list(.rownames = rownames(data)), values))
  }
  # Assigning a column would make repeated names unique.
  added <- paste0(".", names(columns))
  names <- c(names(data), setdiff(added, names(data)))
  for (i in seq_along(columns)) data[[added[i]]] <- columns[[i]]
  stats::setNames(data, names)
}
