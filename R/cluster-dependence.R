# Samples that are not independent. The residuals of a small batch mirror each other, as in a paired
# design, and near copies agree. A null of independent samples would take either for structure.

# Covariates that take less than this share of the degrees of freedom leave the samples as good as
# independent.
least_spent_share <- 0.05

# A matrix in which each row makes the noise of one of these `rows` out of independent draws, or
# NULL if the samples are independent.
noise_mixing <- function(prepared, rows, call) {
  families <- copy_families(prepared)
  basis <- spent_basis(prepared, call)
  if (is.null(families) && is.null(basis)) {
    return(NULL)
  }
  families <- families %||% seq_len(nrow(basis))
  mixing <- 1 * outer(families[rows], sort(unique(families)), "==")
  if (is.null(basis)) {
    return(mixing)
  }
  mixing - tcrossprod(basis[rows, , drop = FALSE], rowsum(basis, families))
}

# An orthonormal basis of the design, if that takes enough to matter.
spent_basis <- function(prepared, call) {
  terms <- prepared$recipe$terms
  if (is.null(terms)) {
    return(NULL)
  }
  n <- nrow(prepared$values)
  columns <- length(batch_columns(terms, character()))
  if (columns - 1 >= least_spent_share * n) {
    # A covariate of one assay is missing for the samples that lack it, and any value will do there.
    filled <- lapply(prepared$covariates, function(values) {
      replace(values, is.na(values), values[!is.na(values)][1])
    })
    parts <- qr(design_matrix(terms, filled, n, call))
    qr.Q(parts)[, seq_len(parts$rank), drop = FALSE]
  }
}

# A number for each sample, which its near copies in any assay share. NULL if there are none.
copy_families <- function(prepared) {
  if (!"replicates" %in% prepared$cautions$kind) {
    return(NULL)
  }
  x <- prepared$problem$data
  recipes <- assay_recipes(prepared$recipe)
  columns <- if (length(recipes) > 1) assay_columns(prepared$recipe) else list(seq_len(ncol(x)))
  pairs <- do.call(rbind, Map(recipes, columns, f = function(recipe, columns) {
    own <- dense_values(value_columns(x, columns))
    rows <- which(rowSums(!is.na(own)) > 0)
    near <- near_copies(own[rows, , drop = FALSE], recipe)
    cbind(rows[near$sample], rows[near$nearest])
  }))
  connected_sets(nrow(x), pairs[, 1], pairs[, 2])
}
