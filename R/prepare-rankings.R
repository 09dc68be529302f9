# The ways to rank genes. Each has the `name` of what it ranks by, and gives the `merits` of the
# `usable` genes from their moments and the source of logged values.
gene_rankings <- function() {
  list(
    variance = list(name = "variance", merits = plain_variances),
    excess = list(name = "variance for their mean", merits = excess_variances),
    shared = list(name = "variance shared with others", merits = shared_variances)
  )
}

plain_variances <- function(genes, usable, recipe, source) genes$variances[usable]

# The variance of a logged count depends on its mean, and is largest for genes that are hardly
# seen. So there, what counts is the excess over genes of a like mean.
excess_variances <- function(genes, usable, recipe, source, bin = 200) {
  variances <- genes$variances[usable]
  if (length(usable) < 2 * bin) {
    return(variances)
  }
  means <- genes$coefficients[1, ] + (recipe$levels %||% 0)
  sorted <- order(means[usable], variances)
  usual <- stats::runmed(variances[sorted], bin + 1, endrule = "constant")
  replace(variances, sorted, variances[sorted] - usual)
}

# Where all variances are the same, a gene shows its worth by moving with others, and so with the
# leading components. Thousands of noisy genes blur those, so they are found again with most weight
# on the best genes so far.
shared_variances <- function(genes, usable, recipe, source, rounds = 3) {
  x <- level_block(pilot_block(source), recipe, usable)
  x <- centre_samples(less_by_column(x, colMeans(x, na.rm = TRUE)))
  x <- x / rep(column_spreads(x), each = nrow(x))
  x[is.na(x)] <- 0
  x <- x[order(signif(rowSums(x^2), 10)), , drop = FALSE]
  weights <- rep(1, ncol(x))
  for (round in seq_len(rounds)) {
    scores <- engine_components(engine_view(x, weights = weights))$scores
    if (ncol(scores) < 3) {
      return(genes$variances[usable])
    }
    # The middle components are noise, so only what a component has beyond them counts.
    sizes <- colSums(scores^2)
    merits <- drop(crossprod(x, scores)^2 %*% pmax(0, 1 - stats::median(sizes) / sizes))
    weights <- feature_weights(ncol(x), nrow(x))[rank(-merits, ties.method = "min")]
  }
  merits
}
