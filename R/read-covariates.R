# The covariates in `adjust` and the coordinates in `embedding`, each with a row for every sample.

# Text that is too short to have a value for each row of the `sheet` must name its columns.
names_columns <- function(adjust, sheet) {
  is.character(adjust) && is.null(dim(adjust)) && length(adjust) > 0 && length(adjust) < NROW(sheet)
}

# The covariates of each of the `assays`, with a row for each of its samples. `samples` is a result
# of `match_assays()`.
read_covariates <- function(adjust, assays, samples, call) {
  read <- function(adjust, samples, terms) {
    if (names_columns(adjust, samples$sheet)) adjust <- sheet_columns(adjust, samples$sheet, call)
    if (!is.null(adjust)) as_covariates(adjust, samples$margin, call)
  }
  no_terms <- lapply(assays, function(assay) NULL)
  covariates_by_assay(read, adjust, assays, samples, no_terms, call)
}

# `read(adjust, samples, terms)` gives the covariates of some samples. Values are read once for all
# the assays. The entries of a list, and the names of columns, are read for each assay on its own.
covariates_by_assay <- function(read, adjust, assays, samples, terms, call) {
  if (is_lone(assays)) {
    return(list(read(adjust, samples, terms[[1]])))
  }
  if (rlang::is_bare_list(adjust)) {
    adjust <- by_assay(adjust, "adjust", union(names(terms), names(assays)), call)[names(assays)]
  } else if (is.null(adjust) || names_columns(adjust, samples$sheet)) {
    adjust <- list(adjust)
  } else {
    wanted <- do.call(c, unname(terms))
    all <- read(adjust, samples, wanted[!duplicated(names(wanted))])
    return(lapply(samples$rows, some_rows, table = all))
  }
  read_own <- function(assay, rows, adjust, terms) {
    read(adjust, list(margin = assay$margin, sheet = assay_sheet(assay, rows, samples)), terms)
  }
  for_each_assay(assays, read_own, samples$rows, adjust, terms[names(assays)])
}

# The columns about one assay's samples. Where its own table contradicts that of the whole, as with
# the batches of two platforms, its own counts.
assay_sheet <- function(assay, rows, samples) {
  columns <- as.list(some_rows(samples$sheet, rows))
  for (name in names(assay$table)) {
    own <- assay$table[[name]]
    if (is.null(columns[[name]]) || !agree_where_known(own, columns[[name]])) columns[[name]] <- own
  }
  new_frame(columns, .set_row_names(length(rows)))
}

agree_where_known <- function(values, others) {
  is.atomic(values) && is.atomic(others) && NCOL(values) == 1 && NCOL(others) == 1 &&
    identical(as.character(values[!is.na(values)]), as.character(others[!is.na(values)]))
}

# One table of the assays' `covariates`. One that they all share is a single column. The others are
# called "assay:name", and are missing for the samples that lack that assay.
join_covariates <- function(covariates, samples) {
  if (is_lone(covariates)) {
    return(covariates[[1]])
  }
  joined <- join_sample_tables(covariates, samples)
  is_shared <- function(name) {
    all(as.logical(Map(covariates, samples$rows, f = function(own, rows) {
      name %in% names(own) && agree_where_known(own[[name]], joined[[name]][rows])
    })))
  }
  shared <- Filter(is_shared, names(joined))
  apart <- Map(covariates, names(covariates), f = function(own, assay) {
    own <- own[!names(own) %in% shared]
    if (length(own) > 0) stats::setNames(own, assay_ids(assay, names(own)))
  })
  columns <- c(as.list(joined)[shared], as.list(join_sample_tables(apart, samples)))
  if (length(columns) > 0) list2DF(columns)
}

# The other way round: `adjust` for the assays with these `names`, from a table with sample IDs.
split_covariates <- function(joined, names) {
  owner <- rep(NA_character_, ncol(joined))
  for (name in names) owner[startsWith(names(joined), assay_ids(name, ""))] <- name
  lapply(rlang::set_names(names), function(name) {
    own <- joined[owner %in% c(NA, name)]
    mine <- owner[owner %in% c(NA, name)] %in% name
    names(own)[mine] <- substring(names(own)[mine], nchar(assay_ids(name, "")) + 1)
    if (length(own) > 0) own[stats::complete.cases(own), , drop = FALSE]
  })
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
  if (is.null(terms)) {
    return(NULL)
  }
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
  covariates <- as_covariates(wanted_columns(adjust, wanted, margin, call), margin, call)
  if (length(wanted) == 1 && length(covariates) == 1) names(covariates) <- wanted
  absent <- setdiff(wanted, names(covariates))
  if (length(absent) > 0) {
    abort("{.arg adjust} lacks the fit's {list_some(absent, quote_text)}.", "argument", call)
  }
  covariates
}

# A whole sheet may be given, of which only the `wanted` columns and the IDs count.
wanted_columns <- function(adjust, wanted, margin, call) {
  if (!is_sheet(adjust) || !all(wanted %in% names(adjust))) {
    return(adjust)
  }
  adjust <- plain_frame(adjust)
  refuse <- function(...) abort(c(...), "argument", call, parent.frame())
  ids <- held_ids(c(margin, share = TRUE), adjust, "adjust", refuse)$column
  adjust[names(adjust) %in% c(wanted, ids)]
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
