# New samples through the recipes of several assays. They may have any of the assays.

# As `follow_recipe()`. The values of an assay that a sample lacks are missing.
follow_assays <- function(newdata, fit, assay, adjust, call, index, align) {
  parts <- new_assays(newdata, fit, call)
  layers <- by_assay(assay, "assay", names(fit$recipe$assays), call)
  fits <- lapply(rlang::set_names(names(parts)), assay_fit, fit)
  # Covariates are given for all samples together, so those are matched before any is prepared.
  sources <- for_each_assay(names(parts), function(name) {
    # All that there is to say is said when they are read again.
    quietly <- function(code) suppressWarnings(suppressMessages(code))
    quietly(new_samples(parts[[name]], fits[[name]], layers[[name]], call))
  })
  tables <- lapply(Filter(is_container, parts), container_samples)
  samples <- match_assays(sources, tables, newdata, "newdata", call)
  covariates <- if (!is.null(fit$recipe$terms) && !align) {
    new_covariates(fit$recipe$terms, adjust, samples$table, samples$margin, call)
  }

  assays <- recipe_assays(fit$recipe, index)
  own_index <- split(index - assay_offsets(fit$recipe$assays)[assays], assays)
  prepared <- for_each_assay(names(parts), function(name) {
    own <- if (!is.null(covariates)) list2DF(lapply(covariates, `[`, samples$rows[[name]]))
    wanted <- unname(own_index[[name]])
    follow_recipe(parts[[name]], fits[[name]], layers[[name]], own, call, wanted, align)
  })
  names <- list(samples$names, variable_ids(fit, index))
  values <- matrix(NA_real_, samples$count, length(index), dimnames = names)
  for (name in names(parts)) {
    values[samples$rows[[name]], assays == name] <- dense_values(prepared[[name]])
  }
  values
}

# Those of the fit's assays that `x` has samples of.
new_assays <- function(x, fit, call, arg = "newdata") {
  known <- names(fit$recipe$assays)
  given <- if (is_assay_set(x)) assay_names(x, arg, call)
  parts <- assay_list(x, intersect(known, given))
  parts <- Filter(function(part) !any(dim(part) == 0), parts)
  if (length(parts) == 0) {
    abort(
      c(
        "{.arg {arg}} must have samples of one or more of the fit's assays, which are
         {list_some(known, quote_text)}.",
        x = if (length(setdiff(given, known)) > 0) "It has {list_some(given, quote_text)}.",
        i = "Give a {.cls MultiAssayExperiment}, or a list such as {.code list({known[1]} = x)}."
      ),
      "data", call
    )
  }
  if (!all(given %in% known)) {
    inform(
      "Ignoring {name_places('assay', given, which(!given %in% known))}, which the fit lacks.",
      "extra"
    )
  }
  parts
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
  own$data <- value_columns(values, match(recipe$features, recipe$measured))
  own[c("d", "assay", "repeats")] <- c(length(columns), recipe$origin[c("assay", "repeats")])
  own$excluded$columns <- aside
  of_variables <- function(x) x[columns, , drop = FALSE]
  own$columnClassification <- of_variables(fit$columnClassification)
  own$parameters$mean <- of_variables(fit$parameters$mean)
  own$parameters$variance$loadings <- of_variables(fit$parameters$variance$loadings)
  own$parameters$variance$D <- of_variables(fit$parameters$variance$D)
  structure(own, class = class(fit))
}
