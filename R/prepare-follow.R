# New samples through a fit's recipe. No sample affects another, so they may come one at a time.

# The prepared values of the variables at `index`, among which the recipe's features come first.
# With `align`, the samples are a cohort: see `align_cohort()`.
follow_recipe <- function(newdata, fit, assay, adjust, call, index = fit$recipe$features,
                          align = FALSE) {
  fitted <- fitted_rows_in(newdata, fit)
  if (!is.null(fitted)) {
    return(`rownames<-`(variable_values(fit, index, fitted), rownames(newdata)))
  }
  recipe <- fit$recipe
  if (is.null(recipe$terms) && !is.null(adjust)) abort_not_adjusted(call)
  if (!is.null(recipe[["assays"]])) {
    return(follow_assays(newdata, fit, assay, adjust, call, index, align))
  }
  source <- new_samples(newdata, fit, assay, call)
  if (align) {
    align_cohort(source, fit, index, call)
  } else {
    follow_steps(source, newdata, fit, adjust, index, call)
  }
}

follow_steps <- function(source, newdata, fit, adjust, index, call) {
  recipe <- fit$recipe
  margin <- source_margin(source, numbered = FALSE)
  covariates <- if (!is.null(recipe$terms)) {
    new_covariates(recipe$terms, adjust, newdata, margin, call)
  }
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
        i = "Give new samples as raw as the data of the fit was. For a whole cohort from another
             platform, use {.code align = TRUE}."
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

# New samples that lack some of the variables that the fit uses.

# How many variables are lacking says less than which. So the fitted samples are classified without
# them, to see whether each cluster can still be told.
warn_telling_gaps <- function(values, fit) {
  can_lack <- !is_sparse_values(values) && is.null(fit$recipe[["assays"]]) && anyNA(values)
  is_there <- if (can_lack) colSums(!is.na(value_columns(values, seq_len(fit$d)))) > 0
  if (all(is_there) || !any(is_there)) {
    return(invisible())
  }
  rows <- stratified_rows(fit$classification, 500, 20)
  compared <- fit$recipe$compared
  x <- variable_values(fit, fit$recipe$features[compared], rows)
  x <- replace(x, is.na(x), 0) * rep(fit$recipe$weights, each = nrow(x))
  labels <- fit$classification[rows]
  left <- recognised_shares(x[, is_there[compared], drop = FALSE], labels)
  lost <- recognised_shares(x, labels) - left
  if (max(lost) > 0.25) {
    warn(
      c(
        "The variables that {.arg newdata} lacks are needed to tell the clusters apart.",
        x = "Without them, only {format_share(left[which.max(lost)])} of the fitted samples of
             cluster {names(which.max(lost))} are nearest to it.",
        i = "Fit again on the variables that both have."
      ),
      "lacking"
    )
  }
}

# For each cluster, the share of its rows that are nearest to its mean. Each row is left out of that
# mean, which would else know the row by its noise.
recognised_shares <- function(x, labels) {
  own <- cbind(seq_along(labels), as.integer(factor(labels)))
  sizes <- tabulate(own[, 2])
  means <- rowsum(x, own[, 2]) / sizes
  distances <- outer(rowSums(x^2), rowSums(means^2), `+`) - 2 * tcrossprod(x, means)
  distances[own] <- distances[own] * (sizes / pmax(1, sizes - 1))[own[, 2]]^2
  tapply(row_argmax(-distances) == own[, 2], labels, mean)
}
