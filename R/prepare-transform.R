# Applies a recipe's steps to raw values. The first of them put each sample on a log scale.

# A source of raw values without the damage and the disguise that the recipe knows of.
plain_source <- function(source, recipe) {
  # Sparse blocks cannot hold a missing value, nor serve steps that need every gene's value.
  changes_zero <- !is.null(recipe$undone) && !identical(undo_disguise(0, recipe$undone), 0)
  if (changes_zero || any(lengths(recipe[c("levels", "floor", "scale")]) > 0)) source$sparse <- NULL
  change_source(source, function(block, rows) {
    block <- drop_strays(mend_scales(block, recipe[["scale"]]), recipe$limits)
    if (is.null(recipe$undone)) block else undo_disguise(block, recipe$undone)
  })
}

# `source` is a result of `plain_source()`. Without `sizes`, each library is sized by its counts.
logged_source <- function(source, recipe, sizes, arg, call) {
  change_source(source, function(block, rows) {
    fill_absent(log_block(block, recipe, sizes[rows], arg, call), recipe$absent, source$lacking)
  })
}

log_block <- function(block, recipe, sizes, arg, call) {
  if (!recipe$transform %in% c("counts", "log")) {
    return(block)
  }
  if (!is.null(recipe$floor)) {
    return(log(pmax(block, recipe$floor)) / log(2))
  }
  check_counts_sign(block, arg, call)
  log_scaled <- function(values, by) log1p(values * by) / log(2)
  if (recipe$transform == "log") {
    return(map_entries(block, log_scaled, rep(1, nrow(block))))
  }
  sizes <- sizes %||% library_sizes(block, recipe)
  factors <- recipe$depth / sizes
  logged <- map_entries(block, log_scaled, replace(factors, !is.finite(factors), 0))
  steady_failed(logged, block, sizes, recipe)
}

# Logged values as differences from each gene's usual level. Zeros are kept where there is none.
level_block <- function(block, recipe, columns = NULL) {
  if (!is.null(columns)) block <- block[, columns, drop = FALSE]
  levels <- if (is.null(columns)) recipe$levels else recipe$levels[columns]
  if (is.null(levels)) block else less_by_column(block, levels)
}

# A sample without a value, or without a read.
is_empty_sample <- function(block, recipe) {
  if (recipe$transform == "counts") {
    sample_totals(block) == 0
  } else if (has_missing(block)) {
    rowSums(!is.na(block)) == 0
  } else {
    logical(nrow(block))
  }
}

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
