# mfabiclustAuto() is five stages: read, prepare, embed, partition and describe. Each takes the
# result of the one before. These are the fields of each result, and those marked "?" may be NULL.

stage_fields <- list(
  study = c("source", "covariates?", "coordinates?", "origin", "about", "cautions"),
  assays = c("studies", "samples", "covariates?", "coordinates?", "about", "cautions"),
  prepared = c(
    "recipe", "values", "problem", "covariates?", "batches?", "coordinates?", "about", "cautions"
  ),
  embedding = c(
    "prepared", "method", "components", "shares?", "projection?", "order?", "view?", "evidence?",
    "seed?", "lengths?"
  ),
  partition = c(
    "recipe", "problem", "about", "components", "shares?", "resolutions", "stage", "candidates?"
  )
)

# A fault here is the package's own, so it needs no friendly message.
stage_result <- function(name, ...) {
  result <- list(...)
  fields <- stage_fields[[name]]
  stopifnot(
    names(result) %in% sub("?", "", fields, fixed = TRUE),
    !vapply(result[fields[!endsWith(fields, "?")]], is.null, NA)
  )
  structure(result, class = paste0("mfabiclust_", name))
}

check_stage <- function(result, name) stopifnot(inherits(result, paste0("mfabiclust_", name)))
