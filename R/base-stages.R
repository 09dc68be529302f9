# mfabiclustAuto() is a chain of stages, each of which takes the result of the one before. These are
# the fields of each result, and those marked "?" may be NULL.

stage_fields <- list(
  input = c("assays", "sheet?"),
  study = c("assays", "samples", "covariates?", "coordinates?", "about"),
  prepared = c(
    "recipe", "values", "problem", "covariates?", "batches?", "uncorrected?", "coordinates?",
    "patterns?", "about", "cautions"
  ),
  embedding = c(
    "prepared", "components", "shares?", "projection?", "order?", "view?", "evidence?", "seed?",
    "lengths?", "splits?", "lenders?", "donors?"
  ),
  partition = c(
    "recipe", "problem", "about", "components", "shares?", "resolutions", "stage", "candidates?"
  )
)

stage_result <- function(name, ...) {
  structure(with_fields(list(...), stage_fields[[name]]), class = paste0("mfabiclust_", name))
}

# `inherits()` would try to load the package of an S4 object, and users' data is asked too.
is_stage <- function(result, name) identical(class(result), paste0("mfabiclust_", name))

check_stage <- function(result, name) stopifnot(is_stage(result, name))

# The list of `values`, which must have just these `fields`. A fault here is the package's own, so
# it needs no friendly message.
with_fields <- function(values, fields) {
  stopifnot(
    names(values) %in% sub("?", "", fields, fixed = TRUE), !anyDuplicated(names(values)),
    !vapply(values[fields[!endsWith(fields, "?")]], is.null, NA)
  )
  values
}
