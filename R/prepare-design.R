# Covariates to regress out: their design matrix, and every gene's regression on it.

# Batches and clusters are often numbered. A line through their numbers would leave most of their
# effect in, while a mean for each of a few doses does no harm. So whole numbers are batches if each
# comes this often on average, and they are at most so many or run without a break.
fewest_of_a_code <- 3
most_scattered_codes <- 10

# Below this share of its size, a column of the design or a gene's residual variance is rounding.
least_independent_share <- 1e-10

# A gene is constant if its spread is below this share of its sum of squares, or within so many
# units in the last place of its level.
least_varying_share <- 1e-12
rounding_units <- 8

# For each covariate, the `levels` of a batch or the `mean` and `spread` of a quantity.
learn_terms <- function(covariates) {
  lapply(covariates, function(values) {
    values <- values[!is.na(values)]
    if (is_text(values) || is.logical(values) || are_codes(values)) {
      list(levels = levels(factor(values)))
    } else {
      values <- as.double(values)
      list(mean = mean(values), spread = max(stats::sd(values), .Machine$double.xmin))
    }
  })
}

are_codes <- function(values) {
  counts <- table(values)
  distinct <- sort(unique(as.double(values)))
  numbered <- distinct[1] %in% 0:1 && all(diff(distinct) == 1)
  all(distinct == round(distinct)) && mean(counts) >= fewest_of_a_code &&
    (length(counts) <= most_scattered_codes || numbered)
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

# With fewer degrees of freedom the residuals lie in a plane, whatever the data.
fewest_residual_dimensions <- 3

check_design <- function(design, call) {
  rank <- qr(design)$rank
  left <- nrow(design) - rank
  taken <- "It takes {rank - 1} parameter{?s} for {nrow(design)} samples."
  if (left == 0) {
    abort_explained(paste(taken, "Does it hold their IDs?"), call)
  } else if (left < fewest_residual_dimensions) {
    abort(c(
      "{.arg adjust} leaves {left} degree{?s} of freedom, of {fewest_residual_dimensions} needed.",
      i = taken, i = "Merge its smallest batches, or leave it out."
    ), "argument", call)
  }
  if (rank == 1) {
    warn("{.arg adjust} is the same for every sample, so it removes nothing.", "adjust")
  }
}

abort_explained <- function(why, call, .envir = parent.frame()) {
  problem <- "{.arg adjust} explains everything, and leaves nothing to cluster."
  abort(c(problem, i = why), "argument", call, .envir)
}

# One pass over the data gives every gene's regression on the design, and the variance that is left.
# Without covariates that is its mean and its variance.

# Also finds the `rows` that are not empty, and the number of `missing` values in each column.
gather_moments <- function(source, recipe, design, call) {
  totals <- NULL
  rows <- map_blocks(source, "Reading", function(block, rows) {
    filled <- which(!is_empty_sample(block, recipe))
    block <- level_block(block_rows(block, filled), recipe)
    more <- block_moments(block, design[rows[filled], , drop = FALSE], recipe$centre)
    totals <<- if (is.null(totals)) more else Map(`+`, totals, more)
    rows[filled]
  })
  missing <- if (is.matrix(totals$lost)) totals$lost[1, ] else 0
  c(totals, list(missing = missing, rows = unlist(rows)))
}

block_moments <- function(block, design, centre) {
  # A gene that is constant varies once the samples are centred, but tells nothing.
  own <- if (centre) engine_moments(block)$squares else 0
  if (centre) block <- centre_samples(block)
  c(engine_moments(block, design), list(gram = crossprod(design), own = own))
}

# Each gene's `coefficients`, its `variances` around them, and its `states` as in `column_states()`.
regress_moments <- function(moments, recipe) {
  coefficients <- least_squares(moments$gram, moments$cross)
  for (j in which(moments$missing > 0)) {
    coefficients[, j] <- least_squares(moments$gram - moments$lost[, j], moments$cross[, j])
  }
  counts <- rep_len(length(moments$rows) - moments$missing, ncol(coefficients))
  left <- moments$squares - colSums(coefficients * moments$cross)
  rounding <- counts * (rounding_units * .Machine$double.eps * (recipe$levels %||% 0))^2
  spread <- moments$squares - moments$cross[1, ]^2 / pmax(counts, 1)
  varies <- spread > least_varying_share * moments$squares + rounding &
    (!recipe$centre | moments$own > rounding)

  states <- ifelse(left > least_independent_share * spread, "varies", "explained by adjust")
  states[!varies] <- "constant"
  states[counts == 0] <- "empty"
  list(
    coefficients = coefficients, states = states, counts = counts,
    variances = unname(left / pmax(counts - qr(moments$gram)$rank, 1))
  )
}

# From `crossprod(design)` and `crossprod(design, values)`. A redundant column gets no effect.
least_squares <- function(gram, cross) {
  coefficients <- qr.coef(qr(gram, tol = least_independent_share), cross)
  replace(coefficients, is.na(coefficients), 0)
}
