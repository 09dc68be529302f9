# The covariates in `adjust` and the coordinates in `embedding`, each with a row for every sample.

# `adjust` may name columns of the data itself: a container's sample table, or a data frame.
sample_sheet <- function(data) {
  if (is_container(data)) container_samples(data) else if (is_sheet(data)) plain_frame(data)
}

# Text that is too short to have a value for each row of the `sheet` must name its columns.
names_columns <- function(adjust, sheet) {
  is.character(adjust) && is.null(dim(adjust)) && length(adjust) > 0 && length(adjust) < NROW(sheet)
}

# `samples` is a result of `match_assays()`.
read_covariates <- function(adjust, samples, call) {
  if (names_columns(adjust, samples$sheet)) adjust <- sheet_columns(adjust, samples$sheet, call)
  if (!is.null(adjust)) as_covariates(adjust, samples$margin, call)
}

sheet_columns <- function(names, sheet, call) {
  absent <- which(!names %in% names(sheet))
  if (length(absent) > 0) {
    abort(
      c(
        "{.arg adjust} must have a value for each sample, or name columns about the samples, but
         {name_places('name', names, absent)} {cli::qty(length(absent))}{?is/are} not among them.",
        i = if (length(sheet) > 0) "There are {list_places(names(sheet), seq_along(sheet))}."
      ),
      "argument", call
    )
  }
  sheet[names]
}

# A data frame with a row for each of the samples in `margin`.
as_covariates <- function(adjust, margin, call) {
  if (inherits(adjust, "mfabiclust")) {
    adjust <- check_fit(adjust, call)
    fitted <- fitted_margin(adjust, "rows")
    labels <- scatter(adjust$classification, fitted$used, fitted$total)
    adjust <- stats::setNames(factor(labels), fitted$names)
  }
  if (!is.atomic(adjust) && !is_sheet(adjust) || length(dim(adjust)) > 2) {
    abort_expected(adjust, "a vector, a data frame or the names of columns", "adjust", call)
  }
  aligned <- align(adjust, margin, "adjust", call)
  columns <- if (length(dim(aligned)) == 2) as.data.frame(aligned) else list(adjust = aligned)
  columns <- lapply(spread_matrices(list2DF(as.list(columns))), declared_missing_as_na)
  for (name in names(columns)) check_covariate(columns[[name]], name, margin, call)
  list2DF(columns)
}

check_covariate <- function(values, name, margin, call) {
  if (!is.atomic(values) || is.complex(values)) {
    abort_expected(values, "numbers or labels", paste0("adjust$", name), call)
  }
  unknown <- which(is_blank(values) | (is.numeric(values) & is.infinite(unclass(values))))
  if (length(unknown) > 0) {
    abort(
      c(
        "{.arg adjust} must be known for every sample, but {quote_text(name)} is missing for
         {name_used(margin, unknown)}.",
        i = "Leave those samples out, or give them a label of their own."
      ),
      "argument", call
    )
  }
}

# The covariates of new samples: those given, or else the columns of `newdata` that the fit used.
new_covariates <- function(terms, adjust, samples, call) {
  wanted <- names(terms)
  margin <- samples$margin
  if (is.null(adjust) && all(wanted %in% names(samples$sheet))) adjust <- wanted
  if (is.null(adjust)) {
    abort(
      c(
        "The fit was adjusted for {list_some(wanted, quote_text)}, which new samples need too.",
        i = "Give their values as {.arg adjust}, or as columns about the samples in {.arg newdata}."
      ),
      "argument", call
    )
  }
  is_names <- is.character(adjust) && all(adjust %in% names(samples$sheet))
  if (is_names) adjust <- sheet_columns(adjust, samples$sheet, call)
  if (is_sheet(adjust) && all(wanted %in% names(adjust))) {
    adjust <- plain_frame(adjust)
    adjust <- adjust[names(adjust) %in% c(wanted, names(id_columns(adjust, margin$names)))]
  }
  covariates <- as_covariates(adjust, margin, call)
  if (length(wanted) == 1 && length(covariates) == 1) names(covariates) <- wanted
  absent <- setdiff(wanted, names(covariates))
  if (length(absent) > 0) {
    abort("{.arg adjust} lacks the fit's {list_some(absent, quote_text)}.", "argument", call)
  }
  covariates
}

read_coordinates <- function(embedding, data, margin, call) {
  if (is.null(embedding)) {
    return(NULL)
  }
  if (rlang::is_string(embedding)) embedding <- named_reduction(embedding, data, call)
  if (isS4(embedding) && methods::is(embedding, "DimReduc")) embedding <- embedding@cell.embeddings
  if (length(dim(embedding)) != 2 || is_container(embedding) || ncol(embedding) == 0) {
    expected <- "a matrix with a row for each sample, or the name of a reduced dimension"
    abort_expected(embedding, expected, "embedding", call)
  }
  if (!is_sheet(embedding)) embedding <- dense_matrix(embedding, "embedding", call)
  aligned <- align(embedding, margin, "embedding", call)
  coordinates <- finite_values(dense_matrix(aligned, "embedding", call), "embedding", call)
  check_coordinates(coordinates, margin, call)
  coordinates
}

check_coordinates <- function(coordinates, margin, call) {
  if (anyNA(coordinates)) {
    abort(
      c(
        "{.arg embedding} must be complete, but it has a missing value for
         {name_used(margin, which(!stats::complete.cases(coordinates)))}.",
        i = "Leave those samples out of {.arg data}."
      ),
      "argument", call
    )
  }
  if (!any(column_states(coordinates) == "varies")) {
    abort("{.arg embedding} puts every sample in the same place.", "argument", call)
  }
}

named_reduction <- function(name, data, call) {
  reductions <- container_adapter(data)$reductions
  reductions <- if (!is.null(reductions)) reductions(data)
  if (!name %in% names(reductions)) {
    abort(
      c(
        "{.arg data} has no reduced dimension named {quote_text(name)}.",
        i = if (length(reductions) > 0) {
          "It has {list_some(names(reductions), quote_text)}."
        } else {
          "Give {.arg embedding} as a matrix, with a row for each sample."
        }
      ),
      "argument", call
    )
  }
  reductions[[name]]
}

abort_not_adjusted <- function(call) {
  abort("The fit was not adjusted, so {.arg adjust} must be left out.", "argument", call)
}
