# The first stage: from whatever the user holds to a study.

# The study has the `source` of raw values; the `covariates` and the user's own `coordinates`, with
# a row for each sample; the `origin` by which later input is matched; and what is known `about`
# the samples and the variables.
read_study <- function(data, settings, call) {
  if (!is.null(settings$assays)) return(read_assays(data, settings, call))
  wanted <- if (is.character(settings$features)) settings$features
  input <- unpack_tool_output(data, settings$assay, wanted, "data", call)
  data <- input$data
  assay <- input$assay %||% if (is_container(data)) {
    container_assay_name(data, settings$assay %||% logged_assay(data), call)
  }
  adjust <- settings$adjust
  if (!is.null(sample_sheet(data)) && names_columns(adjust, nrow(sample_sheet(data)))) {
    adjust <- sheet_columns(adjust, data, call)
    if (is_sheet(data)) data <- plain_frame(data)[!names(data) %in% names(adjust)]
  }
  table <- as_table(data, "data", call)
  source <- new_source(table, assay, "data", call, settings, wanted)
  check_raw_size(source$dim, call)
  warn_transposed(table)
  warn_lost_marks(data)
  margin <- source_margin(source, numbered = is_sheet(data))
  origin <- list(
    assay = assay, numbered = if (margin$numbered) TRUE,
    repeats = attr(data, repeats_attribute, exact = TRUE)
  )
  stage_result(
    "study",
    source = source, covariates = if (!is.null(adjust)) as_covariates(adjust, margin, call),
    coordinates = read_coordinates(settings$embedding, data, margin, call),
    origin = Filter(Negate(is.null), origin),
    about = read_about(data, assay, input$genes, settings$labels, source, call),
    cautions = source$cautions
  )
}

# The fit's `sampleData` and `labels`. A container has its own table about the `genes`.
read_about <- function(data, assay, genes, labels, source, call) {
  samples <- if (is_container(data)) container_samples(data)
  if (is_container(data)) genes <- container_features(data, assay, call)
  list(
    sampleData = rows_in_source(samples, source, side = 1),
    labels = read_labels(labels, rows_in_source(genes, source, side = 2), source, call)
  )
}

# The rows of a table about the input's samples (side 1) or variables (side 2) that the source has.
# A layer of a Seurat object may have fewer than the object.
rows_in_source <- function(table, source, side) {
  if (is.null(table) || nrow(table) == source$dim[side]) {
    return(table)
  }
  rows <- drop_at(seq_len(nrow(table)), source$extras[[side]])
  if (length(rows) != source$dim[side]) rows <- match(source$dimnames[[side]], rownames(table))
  table[rows, , drop = FALSE]
}

check_raw_size <- function(dim, call) {
  if (dim[1] < fewest_samples || dim[2] == 0) {
    abort(
      c(
        if (dim[2] == 0) {
          "{.arg data} must have a column of measurements, but it has none."
        } else {
          "{.arg data} has too few samples to cluster: {dim[1]}, where {fewest_samples} are needed."
        },
        i = "Samples go in the rows of a matrix or a data frame, and in the columns of a container."
      ),
      "data", call
    )
  }
}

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
