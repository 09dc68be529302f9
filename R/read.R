# The first stage: from whatever the user holds to a study.

fewest_samples <- 6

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

source_margin <- function(source, numbered) {
  n <- source$dim[1]
  input_margin(side = 1, list(
    input_dim = source$dim, input_names = source$dimnames, rows = seq_len(n),
    numbered = numbered && is.null(source$dimnames[[1]])
  ))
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
