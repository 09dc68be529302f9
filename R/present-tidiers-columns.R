# A fit's results as columns for the user's own tables of samples and features.

# Patterns for all the names that the functions below can give.
sample_column_names <- "cluster|uncertainty|stability|(module|subtype)[0-9]+"
feature_column_names <- "(group|loading)[0-9]+|module(Correlation|Rank)?|(marker|subtype)(Auc)?"

sample_columns <- function(fit, members, call) {
  columns <- list(cluster = cluster_factor(fit$classification, fit$G))
  columns$uncertainty <- fit$uncertainty
  columns$stability <- fit[["stability"]]
  scores <- score_columns(fit, members, kept_values(fit), call)
  c(columns, scores, matrix_columns(fit_subtypes(fit)$samples))
}

matrix_columns <- function(x) {
  lapply(rlang::set_names(as.character(colnames(x))), function(name) unname(x[, name]))
}

score_columns <- function(fit, members, x, call) {
  if (!is.null(members)) as.list(as.data.frame(member_scores(fit, members, x, call = call)))
}

# With a value for each variable of `measured_index()`. The model knows only some of them.
feature_columns <- function(fit, members, call) {
  modelled <- match(measured_index(fit), input_index(fit, "columns"))
  c(
    lapply(model_columns(fit, members), `[`, modelled),
    if (is_auto(fit) && fit$G > 1) marker_columns(fit, call), subtype_gene_columns(fit)
  )
}

model_columns <- function(fit, members) {
  per_cluster <- function(name, column) {
    stats::setNames(lapply(seq_len(fit$G), column), paste0(name, seq_len(fit$G)))
  }
  loadings <- fit$parameters$variance$loadings
  c(
    per_cluster("group", function(k) cluster_factor(fit$columnClassification[, k], fit$q[k])),
    if (has_loadings(fit)) per_cluster("loading", function(k) loadings[, k]),
    if (!is.null(members)) membership_columns(fit, members)
  )
}

# For each variable, the module that it follows best. A copy ranks just after its twin.
membership_columns <- function(fit, members) {
  best <- order(-abs(members$correlation))
  twin <- twins(fit$copyOf)
  at <- best[match(twin, twin[members$column[best]])]
  module <- factor(members$module[at], unique(members$module))
  list(
    module = module, moduleCorrelation = members$correlation[at], moduleRank = ranks_in(module, at)
  )
}

# For each variable, the cluster in which its `auc` is highest.
marker_columns <- function(fit, call) {
  markers <- marker_table(fit, call = call)
  highest <- order(-markers$auc, -markers$effect, na.last = NA)
  at <- highest[match(measured_index(fit), markers$index[highest])]
  list(marker = cluster_factor(markers$cluster[at], fit$G), markerAuc = markers$auc[at])
}

# For each variable, the subtype that it sets apart best, upwards or downwards.
subtype_gene_columns <- function(fit) {
  found <- fit_subtypes(fit)
  if (nrow(found$table) > 0) {
    genes <- found$genes[order(-abs(found$genes$auc - 0.5)), ]
    at <- match(measured_index(fit), genes$index)
    list(subtype = factor(genes$subtype[at], found$table$subtype), subtypeAuc = genes$auc[at])
  }
}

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
    values <- prepare_newdata(newdata, fit, assay, call, adjust)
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
