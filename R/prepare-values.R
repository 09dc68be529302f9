# Raw samples through a recipe, for the fit and for new samples alike.

# The prepared values of some `rows` of a source that has the columns of the recipe's input. They
# have the variables at `index`, which the recipe must have measured, and stay sparse if they can.
apply_recipe <- function(recipe, source, design, rows, index, arg, call) {
  at <- match(index, recipe$measured)
  recipe$coefficients <- recipe$coefficients[, at, drop = FALSE]
  recipe$spreads <- recipe$spreads[at]
  names <- list(source$dimnames[[1]][rows], source$dimnames[[2]][index])
  is_wanted <- seq_len(source$dim[1]) %in% rows
  prepare <- if (stays_sparse(source, recipe)) prepare_sparse else prepare_dense
  prepare(recipe, source, design, is_wanted, index, names, arg, call)
}

stays_sparse <- function(source, recipe) {
  !is.null(source$sparse) && is.null(recipe$levels) && is.null(recipe$floor)
}

prepare_sparse <- function(recipe, source, design, is_wanted, index, names, arg, call) {
  blocks <- map_blocks(source, "Preparing", function(block, rows) {
    block <- log_block(block_rows(block, which(is_wanted[rows])), recipe, arg, call)
    replace(block, "labels", NULL)
  })
  scales <- if (recipe$standardise) 1 / recipe$spreads
  design <- design[is_wanted, , drop = FALSE]
  new_sparse_values(blocks, index, design, recipe$coefficients, scales, names)
}

prepare_dense <- function(recipe, source, design, is_wanted, index, names, arg, call) {
  check_size(c(sum(is_wanted), length(index)), copied = TRUE, arg, call)
  x <- matrix(NA_real_, sum(is_wanted), length(index))
  places <- cumsum(is_wanted)
  map_blocks(source, "Preparing", sparse = FALSE, function(block, rows) {
    block <- block_rows(block, which(is_wanted[rows]))
    rows <- rows[is_wanted[rows]]
    own_design <- design[rows, , drop = FALSE]
    x[places[rows], ] <<- prepare_block(block, recipe, own_design, index, arg, call)
    NULL
  })
  if (any(lengths(names) > 0)) dimnames(x) <- names
  x
}

prepare_block <- function(block, recipe, design, index, arg, call) {
  kept <- if (recipe$centre) {
    centre_samples(level_block(block, recipe, arg, call))[, index, drop = FALSE]
  } else {
    level_block(block, recipe, arg, call, index)
  }
  kept <- kept - design %*% recipe$coefficients
  if (recipe$standardise) kept <- kept / rep(recipe$spreads, each = nrow(kept))
  kept[is_empty_sample(block, recipe), ] <- NA
  kept
}
