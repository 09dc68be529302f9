# The first stage: from whatever the user holds to a study.

fewest_samples <- 6

# The study has the `source` of raw values; the `covariates` and the user's own `coordinates`, with
# a row for each sample; the `origin` by which later input is matched; and what is known `about`
# the samples and the variables.
read_study <- function(data, settings, call) {
  check_assay_applies(data, settings$assay, "data", call)
  adjust <- settings$adjust
  if (!is.null(sample_sheet(data)) && names_columns(adjust, nrow(sample_sheet(data)))) {
    adjust <- sheet_columns(adjust, data, call)
    if (is_sheet(data)) data <- plain_frame(data)[!names(data) %in% names(adjust)]
  }
  table <- as_table(data, "data", call)
  source <- new_source(table, settings$assay, "data", call, settings)
  check_raw_size(source$dim, call)
  warn_transposed(table)
  warn_lost_marks(data)
  margin <- source_margin(source, numbered = is_sheet(data))
  origin <- list(
    assay = if (is_container(data)) container_assay_name(data, settings$assay, call),
    numbered = if (margin$numbered) TRUE, repeats = attr(data, repeats_attribute, exact = TRUE)
  )
  stage_result(
    "study",
    source = source, covariates = if (!is.null(adjust)) as_covariates(adjust, margin, call),
    coordinates = read_coordinates(settings$embedding, data, margin, call),
    origin = Filter(Negate(is.null), origin),
    about = list(sampleData = if (is_container(data)) container_samples(data), labels = NULL),
    cautions = no_cautions
  )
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
