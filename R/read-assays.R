# The first stage for several assays: each is read as a study of its own, and their samples are
# matched. What belongs to the samples, such as covariates, is read once for all.

read_assays <- function(data, settings, call) {
  parts <- assay_list(data, names(settings$assays))
  studies <- for_each_assay(names(parts), function(name) {
    read_study(parts[[name]], settings$assays[[name]], call)
  })
  sources <- lapply(studies, `[[`, "source")
  check_same_way(sources, call)
  tables <- lapply(studies, function(study) study$about$sampleData)
  samples <- match_assays(sources, tables, data, "data", call)
  check_linked(samples$rows, samples$names, call)

  adjust <- settings$adjust
  if (!is.null(samples$table) && names_columns(adjust, samples$count)) {
    adjust <- sheet_columns(adjust, samples$table, call)
  }
  stage_result(
    "assays",
    studies = studies, samples = samples,
    covariates = if (!is.null(adjust)) as_covariates(adjust, samples$margin, call),
    coordinates = read_coordinates(settings$embedding, NULL, samples$margin, call),
    about = list(sampleData = samples$table, labels = join_labels(studies)), cautions = no_cautions
  )
}

# As `match_samples()`, with the samples' `margin` and the `table` about them, if there is one.
match_assays <- function(sources, tables, data, arg, call) {
  sheet <- multi_assay_samples(data)
  ids <- lapply(sources, function(source) source$dimnames[[1]])
  sizes <- vapply(sources, function(source) source$dim[1], 0)
  samples <- match_samples(ids, sizes, rownames(sheet), arg, call)
  whole <- list(dim = c(samples$count, NA), dimnames = list(samples$names, NULL))
  samples$margin <- source_margin(whole, numbered = FALSE)
  samples$table <- if (is.null(sheet)) {
    join_sample_tables(tables, samples)
  } else {
    sheet[match(samples$names, rownames(sheet)), , drop = FALSE]
  }
  samples
}

join_labels <- function(studies) {
  labels <- unlist(use.names = FALSE, Map(names(studies), studies, f = function(name, study) {
    own <- study$about$labels %||% rep(NA, study$source$dim[2])
    replace(assay_ids(name, own), is.na(own), NA)
  }))
  if (!all(is.na(labels))) labels
}
