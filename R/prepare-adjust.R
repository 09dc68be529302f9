# Covariates to regress out: from the user's forms to a design matrix, for the fit and for new data.

# `adjust` may name columns of the data itself: a container's sample table, or a data frame.
sample_sheet <- function(data) {
  if (is_container(data)) container_samples(data) else if (is_sheet(data)) plain_frame(data)
}

names_columns <- function(adjust, n) {
  is.character(adjust) && is.null(dim(adjust)) && length(adjust) > 0 && length(adjust) < n
}

sheet_columns <- function(names, data, call) {
  sheet <- sample_sheet(data)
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

# For each covariate, the `levels` of a batch or the `mean` and `spread` of a quantity.
learn_terms <- function(covariates) {
  lapply(covariates, function(values) {
    if (is_text(values) || is.logical(values) || are_codes(values)) {
      list(levels = levels(factor(values)))
    } else {
      values <- as.double(values)
      list(mean = mean(values), spread = max(stats::sd(values), .Machine$double.xmin))
    }
  })
}

# Batches and clusters are often numbered. A line through their numbers would leave most of their
# effect in, while a mean for each of a few doses does no harm.
are_codes <- function(values) {
  counts <- table(values)
  distinct <- sort(unique(as.double(values)))
  numbered <- distinct[1] %in% 0:1 && all(diff(distinct) == 1)
  all(distinct == round(distinct)) && mean(counts) >= 3 && (length(counts) <= 10 || numbered)
}

# The intercept comes first.
design_matrix <- function(terms, covariates, n, call) {
  columns <- Map(function(term, name) {
    values <- covariates[[name]]
    if (is.null(term$levels)) {
      if (is_text(values)) abort_expected(values, "numbers", paste0("adjust$", name), call)
      return((as.double(values) - term$mean) / term$spread)
    }
    batch <- match(as.character(values), term$levels)
    if (anyNA(batch)) abort_unseen(unique(as.character(values)[is.na(batch)]), name, term, call)
    indicators(batch, length(term$levels))[, -1, drop = FALSE]
  }, terms, names(terms))
  unname(do.call(cbind, c(list(matrix(1, n, 1)), columns)))
}

# Which columns of the design are the intercept, or belong to the terms named in `batches`.
batch_columns <- function(terms, batches) {
  width <- function(term) if (is.null(term$levels)) 1 else length(term$levels) - 1
  c(TRUE, rep(names(terms) %in% batches, vapply(terms, width, 0)))
}

abort_unseen <- function(unseen, name, term, call) {
  abort(
    c(
      "The fit has not seen {name_places('batch', unseen, seq_along(unseen))} of {quote_text(name)},
       so it cannot remove that effect.",
      i = "It knows {list_some(term$levels, quote_text)}.",
      i = "Predict that batch on its own with {.code align = TRUE} in place of {.arg adjust}, or fit
           again with the new samples included."
    ),
    "data", call
  )
}

check_design <- function(design, call) {
  rank <- qr(design)$rank
  if (nrow(design) - rank < fewest_samples - 1) {
    abort_explained(
      "It takes {rank - 1} parameter{?s} for {nrow(design)} samples. Does it hold their IDs?", call
    )
  }
  if (rank == 1) {
    warn("{.arg adjust} is the same for every sample, so it removes nothing.", "adjust")
  }
}

abort_explained <- function(why, call, .envir = parent.frame()) {
  problem <- "{.arg adjust} explains everything, and leaves nothing to cluster."
  abort(c(problem, i = why), "argument", call, .envir)
}

# The covariates of new samples: those given, or else the columns of `newdata` that the fit used.
new_covariates <- function(terms, adjust, newdata, margin, call) {
  wanted <- names(terms)
  if (is.null(adjust) && all(wanted %in% names(sample_sheet(newdata)))) adjust <- wanted
  if (is.null(adjust)) {
    abort(
      c(
        "The fit was adjusted for {list_some(wanted, quote_text)}, which new samples need too.",
        i = "Give their values as {.arg adjust}, or as columns about the samples in {.arg newdata}."
      ),
      "argument", call
    )
  }
  is_names <- is.character(adjust) && all(adjust %in% names(sample_sheet(newdata)))
  if (is_names) adjust <- sheet_columns(adjust, newdata, call)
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
