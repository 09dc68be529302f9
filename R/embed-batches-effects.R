# Each gene has fixed batch effects and random cluster effects. So a gene that does not differ
# between the clusters keeps its coefficients, and a few stray samples cannot link two batches.
# Batches that share no cluster keep equal means.

# The part of each least-squares coefficient that is due to the `clusters`, in the units of the
# prepared values.
composition_effects <- function(prepared, design, clusters, settings) {
  values <- prepared$values
  totals <- unname(rowsum(design, clusters))
  sizes <- totals[, 1]
  explained <- qr.coef(qr(crossprod(design), tol = 1e-10), t(totals))
  explained[is.na(explained)] <- 0
  # The contrasts between clusters that can be seen within batches, and the information on each.
  within <- eigen(diag(sizes) - totals %*% explained, symmetric = TRUE)
  seen <- within$values > 1e-8 * nrow(values)
  contrasts <- within$vectors[, seen, drop = FALSE]

  members <- indicators(clusters, length(sizes))
  sums <- values_product(values, members, settings$threads, transposed = TRUE) %*% contrasts
  observed <- if (is_sparse_values(values)) rep(1, ncol(values)) else colMeans(!is.na(values))
  effects <- shrunk_contrasts(
    sums, outer(observed, within$values[seen]),
    variances = prepared$recipe$variances / value_units(prepared$recipe)^2,
    df = pmax(observed * nrow(values) - ncol(design), 1)
  )
  # The clusters' effects are taken to average zero, so that each gene stays centred.
  explained[1, ] <- explained[1, ] - sizes / sum(sizes)
  explained %*% tcrossprod(contrasts, effects)
}

# The estimates `sums / information`, with a row for each gene and a column for each contrast,
# shrunk by the share of their variance that is noise. The genes' `variances` include the contrasts.
shrunk_contrasts <- function(sums, information, variances, df) {
  squares <- sums^2 / information
  noise <- pmax(df * variances - rowSums(squares), 0) / pmax(df - ncol(sums), 1)
  pooled <- pmax(rowSums(squares) - ncol(sums) * noise, 0) / rowSums(information)
  # A gene may mark just the contrast that is hardest to see, which pooling would miss.
  signal <- pmax(information * pooled, squares - noise)
  sums / information * signal / pmax(signal + noise, .Machine$double.xmin)
}
