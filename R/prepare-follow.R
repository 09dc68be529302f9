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
  if (is.null(recipe$terms) && !is.null(adjust)) {
    abort("The fit was not adjusted, so {.arg adjust} must be left out.", "argument", call)
  }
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
