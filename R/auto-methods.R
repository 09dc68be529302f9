# Where a result of mfabiclustAuto() differs from the fit that the layers below it know: its data
# may be built on request, its new rows follow a recipe, and it has had several stored formats.

# `fit$data` is a plain matrix. Where sparse values would have more entries than this, the fit holds
# NULL in its place, and builds it whenever it is asked for.
most_stored_entries <- 1e7

stored_data <- function(values) {
  if (!is_sparse_values(values) || prod(dim(values)) <= most_stored_entries) dense_values(values)
}

#' @export
`$.mfabiclustAuto` <- function(x, name) {
  if (name == "data") built_data(x) else NextMethod()
}

#' @export
`[[.mfabiclustAuto` <- function(x, i, ...) {
  if (identical(i, "data")) built_data(x) else NextMethod()
}

built_data <- function(fit) .subset2(fit, "data") %||% kept_values(fit)[, ]

# Format 1 had prepared only the variables that it kept.
migrate_auto_1 <- function(fit) {
  fit$recipe$measured <- fit$recipe$features
  fit$stage[c("values", "cautions")] <- list(fit$data, no_cautions)
  fit$cautions <- no_cautions
  fit$formatVersion <- 2L
  fit
}

# A fit with landmarks resamples them at each update(), and must score them as it first did. Fits
# that do not say how scored bulk counts as cells.
with_scoring <- function(fit) {
  if (!is.null(fit$stage[["landmarks"]]) && is.null(fit$stage[["samples"]])) {
    is_cells <- fit$recipe$view == "sparse" || isTRUE(fit$recipe[["counted"]])
    fit$stage$samples <- if (is_cells) "cells" else "bulk"
  }
  fit
}

# nolint start: object_name.

#' @export
migrate.mfabiclustAuto <- function(fit) {
  if (fit$formatVersion == 1) fit <- migrate_auto_1(fit)
  with_scoring(fit)
}

#' @export
holds_rows.mfabiclustAuto <- function(fit) cluster_strategy(fit$recipe)$holds_rows

#' @export
new_rows.mfabiclustAuto <- function(fit, newdata, assay, adjust, call) {
  follow_recipe(newdata, fit, assay, adjust, call)
}

# nolint end
