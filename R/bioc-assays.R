# addBiclusters() for several assays.

# The columns about the `samples` go to a MultiAssayExperiment's own table, or to each container of
# a list. Each container gets those about its own `features`.
write_assays <- function(x, fit, samples, features, prefix, call) {
  if (is.null(fit[["assays"]])) {
    abort(
      c("{.arg x} has several assays, but {.arg fit} is of one.", i = "Give that one as {.arg x}."),
      "argument", call
    )
  }
  parts <- new_assays(x, fit, call, "x")
  if (is_multi_assay(x)) parts <- as.list(MultiAssayExperiment::experiments(x))[names(parts)]
  has_tables <- vapply(parts, is_container, NA)
  if (!is_multi_assay(x) && !any(has_tables)) {
    abort(
      c(
        "{.arg x} must hold a container such as a {.cls SummarizedExperiment}, but it has none.",
        i = "For results as data frames, use {.code augment(fit)} and {.code tidy(fit)}."
      ),
      "argument", call
    )
  }
  if (!all(has_tables)) {
    inform(
      "Leaving {name_places('assay', names(parts), which(!has_tables))} unchanged, as only a
       container has a table for results.",
      "unwritten"
    )
  }

  write <- if (is_multi_assay(x)) write_experiment else write_container
  assays <- variable_assays(fit, measured_index(fit))
  written <- for_each_assay(names(which(has_tables)), function(name) {
    own <- lapply(features, `[`, assays == name)
    write(parts[[name]], assay_fit(name, fit), samples, own, prefix, call)
  })
  for (name in names(written)) x[[name]] <- written[[name]]
  if (is_multi_assay(x)) write_primaries(x, fit, samples, prefix, call) else x
}

write_experiment <- function(x, fit, samples, features, prefix, call) {
  adapter <- container_adapter(x)
  variables <- locate_measured(fit, rownames(x), nrow(x), call)
  features <- lapply(features, scatter, variables, nrow(x))
  adapter$set_tables(x, adapter$samples(x), write_columns(adapter$features(x), features, prefix), x)
}

write_primaries <- function(x, fit, samples, prefix, call) {
  table <- SummarizedExperiment::colData(x)
  rows <- locate(fit, "rows", rownames(table), nrow(table), "x", call, partial = TRUE)
  samples <- lapply(samples, scatter, rows, nrow(table))
  SummarizedExperiment::colData(x) <- write_columns(table, samples, prefix)
  x
}
