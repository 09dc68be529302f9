# From an opened input to a study.

# The study has its `assays`, each as `read_assay()` gives it and with its own `covariates`; their
# matched `samples`; all the `covariates` and the user's own `coordinates`, with a row for each
# sample; and what is known `about` the samples and the variables.
read_study <- function(input, settings, call) {
  check_stage(input, "input")
  input$assays <- without_covariates(input$assays, settings$adjust, call)
  read <- function(opened, own) read_assay(opened, own, call)
  assays <- for_each_assay(input$assays, read, settings$assays)
  check_same_way(lapply(assays, `[[`, "source"), call)
  samples <- match_assays(assays, input$sheet, "data", call)
  check_linked(samples$rows, samples$names, call)
  covariates <- read_covariates(settings$adjust, assays, samples, call)
  assays <- Map(function(assay, own) c(assay, list(covariates = own)), assays, covariates)
  container <- if (is_lone(assays)) input$assays[[1]]$data
  stage_result(
    "study",
    assays = assays, samples = samples,
    covariates = join_covariates(covariates, samples),
    coordinates = read_coordinates(settings$embedding, container, samples$margin, call),
    about = c(
      list(sampleData = samples$table, labels = join_labels(assays)),
      if (isTRUE(samples$margin$mixed)) list(mixedOrders = TRUE)
    )
  )
}

# A lone data frame may hold the covariates among its columns. They are then no measurements.
without_covariates <- function(assays, adjust, call) {
  frame <- if (is_lone(assays)) plain_frame(assays[[1]]$data)
  if (is.data.frame(frame) && names_columns(adjust, frame)) {
    named <- names(sheet_columns(adjust, frame, call))
    assays[[1]][c("data", "sheet")] <- list(frame[!names(frame) %in% named], frame)
  }
  assays
}

# As `assay_samples()`, with the variables' `labels`, and the `origin` by which later input is
# matched.
read_assay <- function(opened, settings, call) {
  data <- opened$data
  assay <- opened[["assay"]] %||% if (is_container(data)) {
    container_assay_name(data, settings[["assay"]] %||% logged_assay(data), call)
  }
  table <- as_table(data, "data", call)
  source <- new_source(table, assay, "data", call, settings, settings$wanted)
  check_raw_size(source$dim, call)
  warn_transposed(table)
  warn_lost_marks(data)
  samples <- assay_samples(opened$sheet %||% data, source, numbered = is_sheet(data))
  origin <- list(
    assay = assay, numbered = if (samples$margin$numbered) TRUE,
    repeats = attr(data, repeats_attribute, exact = TRUE)
  )
  genes <- if (is_container(data)) container_features(data, assay, call) else opened$genes
  c(samples, list(
    origin = Filter(Negate(is.null), origin),
    labels = read_labels(settings$labels, rows_in_source(genes, source, side = 2), source, call)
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

join_labels <- function(assays) {
  if (is_lone(assays)) {
    return(assays[[1]]$labels)
  }
  labels <- unlist(use.names = FALSE, Map(names(assays), assays, f = function(name, assay) {
    own <- assay$labels %||% rep(NA, assay$source$dim[2])
    replace(assay_ids(name, own), is.na(own), NA)
  }))
  if (!all(is.na(labels))) labels
}
