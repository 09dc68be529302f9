# New samples through a fit's recipe. No sample affects another, so they may come one at a time.

# The prepared values of the variables at `index`, among which the recipe's features come first.
# They are missing for an assay that a sample lacks. With `align`, the samples are a cohort: see
# `align_cohort()`.
follow_recipe <- function(newdata, fit, assay, adjust, call, index = fit$recipe$features,
                          align = FALSE) {
  fitted <- fitted_rows_in(newdata, fit)
  if (!is.null(fitted)) {
    return(`rownames<-`(variable_values(fit, index, fitted), rownames(newdata)))
  }
  if (is.null(fit$recipe$terms) && !is.null(adjust)) abort_not_adjusted(call)
  like <- open_like(newdata, fit, assay, "newdata", call)
  assays <- for_each_assay(like$input$assays, read_new_assay, like$fits, like$chosen, list(call))
  samples <- match_assays(assays, like$input$sheet, "newdata", call)
  own_index <- index_by_assay(fit$recipe, index, names(assays))
  sources <- lapply(assays, `[[`, "source")
  parts <- if (align) {
    for_each_assay(sources, align_cohort, like$fits, own_index, list(call))
  } else {
    read <- function(adjust, samples, terms) new_covariates(terms, adjust, samples, call)
    terms <- lapply(assay_recipes(fit$recipe), `[[`, "terms")
    covariates <- covariates_by_assay(read, adjust, assays, samples, terms, call)
    for_each_assay(sources, follow_steps, like$fits, covariates, own_index, list(call))
  }
  join_new(parts, samples, fit, index)
}

# `data` as the opened `input` of those assays that a fit has. For each there are also the `fits` as
# far as it goes, and the `assay` that the user has `chosen` within it.
open_like <- function(data, fit, assay, arg, call) {
  assays <- new_assays(data, fit, call, arg)
  chosen <- by_assay(assay, "assay", names(fit$recipe[["assays"]]), call)
  fits <- list(fit)
  if (!is_lone(assays)) {
    chosen <- chosen[names(assays)]
    fits <- lapply(rlang::set_names(names(assays)), assay_fit, fit)
  }
  input <- open_input(data, Map(fitted_request, fits, chosen), arg, call, assays)
  list(input = input, fits = fits, chosen = chosen)
}

# For each of the assays with these `names`, its part of the `index`, as positions within it.
index_by_assay <- function(recipe, index, names) {
  if (is.null(names)) {
    return(list(index))
  }
  assays <- recipe_assays(recipe, index)
  split(unname(index - assay_offsets(recipe$assays)[assays]), assays)[names]
}

# The prepared `parts` of the new `samples`, side by side.
join_new <- function(parts, samples, fit, index) {
  if (is_lone(parts)) {
    return(parts[[1]])
  }
  assays <- recipe_assays(fit$recipe, index)
  names <- list(samples$names, variable_ids(fit, index))
  values <- matrix(NA_real_, samples$count, length(index), dimnames = names)
  for (name in names(parts)) {
    values[samples$rows[[name]], assays == name] <- dense_values(parts[[name]])
  }
  values
}

# The `source` of one assay, through the recipe of its `fit`.
follow_steps <- function(source, fit, covariates, index, call) {
  recipe <- fit$recipe
  design <- design_matrix(recipe$terms, covariates, source$dim[1], call)
  plain <- plain_source(source, recipe)
  logged <- logged_source(plain, recipe, given_sizes(plain, recipe), "newdata", call)
  values <- apply_recipe(recipe, logged, design, seq_len(source$dim[1]), index, "newdata", call)
  features <- value_columns(values, seq_len(fit$d))
  if (!is_sparse_values(values)) {
    inform_missing(value_columns(features, which(!recipe$features %in% source$lacking)), "newdata")
  }
  if (!warn_other_kind(source, recipe)) {
    warn_cautions(bind_cautions(caution_strays(source, recipe$limits)))
    warn_other_scale(features, fit)
  }
  values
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

# The fit as far as one of its assays goes: that assay's recipe, and its variables under their
# own names. It serves to read, check and match data of that assay.
assay_fit <- function(name, fit) {
  recipe <- fit$recipe$assays[[name]]
  offset <- assay_offsets(fit$recipe$assays)[[name]]
  is_own <- function(index) recipe_assays(fit$recipe, index) == name
  own_ids <- function(ids) substring(ids, nchar(assay_ids(name, "")) + 1)
  columns <- which(is_own(fit$recipe$features))

  values <- variable_values(fit, recipe$measured + offset)
  colnames(values) <- if (recipe$origin$has_ids) own_ids(colnames(values))
  aside <- fit$excluded$columns[is_own(fit$excluded$columns$index), ]
  aside[c("name", "index")] <- list(own_ids(aside$name), aside$index - offset)

  own <- unclass(fit)
  own$recipe <- recipe
  own$stage <- list(values = values)
  own$data <- value_columns(values, feature_places(recipe))
  own[c("d", "assay", "repeats")] <- c(length(columns), recipe$origin[c("assay", "repeats")])
  own$excluded$columns <- aside
  of_variables <- function(x) x[columns, , drop = FALSE]
  own$columnClassification <- of_variables(fit$columnClassification)
  own$parameters$mean <- of_variables(fit$parameters$mean)
  own$parameters$variance$loadings <- of_variables(fit$parameters$variance$loadings)
  own$parameters$variance$D <- of_variables(fit$parameters$variance$D)
  structure(own, class = class(fit))
}
