# One pass over the data gives every gene's regression on the design, and the variance that is left.
# Without covariates that is its mean and its variance.

# Also finds the `rows` that are not empty, and the `gaps` in each column.
gather_moments <- function(source, recipe, design, call) {
  totals <- NULL
  rows <- map_blocks(source, "Reading", function(block, rows) {
    filled <- which(!is_empty_sample(block, recipe))
    block <- level_block(block_rows(block, filled), recipe)
    more <- block_moments(block, design[rows[filled], , drop = FALSE], recipe$centre)
    totals <<- if (is.null(totals)) more else Map(`+`, totals, more)
    rows[filled]
  })
  c(totals, list(gaps = if (is.matrix(totals$lost)) totals$lost[1, ] else 0, rows = unlist(rows)))
}

block_moments <- function(block, design, centre) {
  # A gene that is constant varies once the samples are centred, but tells nothing.
  own <- if (centre) engine_moments(block)$squares else 0
  if (centre) block <- centre_samples(block)
  c(engine_moments(block, design), list(gram = crossprod(design), own = own))
}

# Each gene's `coefficients`, its `variances` around them, and its `states` as in `column_states()`.
regress_moments <- function(moments, recipe) {
  solve_for <- function(gram, cross) {
    coefficients <- qr.coef(qr(gram, tol = 1e-10), cross)
    replace(coefficients, is.na(coefficients), 0)
  }
  coefficients <- solve_for(moments$gram, moments$cross)
  for (j in which(moments$gaps > 0)) {
    coefficients[, j] <- solve_for(moments$gram - moments$lost[, j], moments$cross[, j])
  }
  counts <- rep_len(length(moments$rows) - moments$gaps, ncol(coefficients))
  left <- moments$squares - colSums(coefficients * moments$cross)
  rounding <- counts * (8 * .Machine$double.eps * (recipe$levels %||% 0))^2
  spread <- moments$squares - moments$cross[1, ]^2 / pmax(counts, 1)
  varies <- spread > 1e-12 * moments$squares + rounding & (!recipe$centre | moments$own > rounding)

  states <- ifelse(left > 1e-10 * spread, "varies", "explained by adjust")
  states[!varies] <- "constant"
  states[counts == 0] <- "empty"
  list(
    coefficients = coefficients, states = states, counts = counts,
    variances = unname(left / pmax(counts - qr(moments$gram)$rank, 1))
  )
}
