# Logged samples through the rest of a recipe, for the fit and for new samples alike.

# The prepared values of some `rows` of a `logged_source()`, with the recipe's input columns. They
# have the variables at `index`, which the recipe must have measured, and stay sparse if they can.
apply_recipe <- function(recipe, source, design, rows, index, arg, call) {
  at <- match(index, recipe$measured)
  recipe$coefficients <- recipe$coefficients[, at, drop = FALSE]
  recipe$spreads <- recipe$spreads[at]
  names <- list(source$dimnames[[1]][rows], source$dimnames[[2]][index])
  is_wanted <- seq_len(source$dim[1]) %in% rows
  prepare <- if (is.null(source$sparse)) prepare_dense else prepare_sparse
  prepare(recipe, source, design, is_wanted, index, names, arg, call)
}

prepare_sparse <- function(recipe, source, design, is_wanted, index, names, arg, call) {
  blocks <- map_blocks(source, "Preparing", function(block, rows) {
    replace(block_rows(block, which(is_wanted[rows])), "labels", NULL)
  })
  scales <- if (recipe$standardise) 1 / recipe$spreads
  design <- design[is_wanted, , drop = FALSE]
  new_sparse_values(blocks, index, design, recipe$coefficients, scales, names)
}

prepare_dense <- function(recipe, source, design, is_wanted, index, names, arg, call) {
  check_size(c(sum(is_wanted), length(index)), copied = TRUE, arg, call)
  x <- matrix(NA_real_, sum(is_wanted), length(index))
  places <- cumsum(is_wanted)
  map_blocks(source, "Preparing", function(block, rows) {
    block <- block_rows(block, which(is_wanted[rows]))
    rows <- rows[is_wanted[rows]]
    own_design <- design[rows, , drop = FALSE]
    x[places[rows], ] <<- prepare_block(block, recipe, own_design, index)
    NULL
  })
  if (any(lengths(names) > 0)) dimnames(x) <- names
  x
}

prepare_block <- function(block, recipe, design, index) {
  kept <- if (recipe$centre) {
    centre_samples(level_block(block, recipe))[, index, drop = FALSE]
  } else {
    level_block(block, recipe, index)
  }
  kept <- kept - design %*% recipe$coefficients
  if (recipe$standardise) kept <- kept / rep(recipe$spreads, each = nrow(kept))
  kept[is_empty_sample(block, recipe), ] <- NA
  kept
}
