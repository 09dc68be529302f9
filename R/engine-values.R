# The calls into Rust for blocks and prepared values.

# Some columns of prepared values, for the engine to read where they lie.
engine_table <- function(values, columns = seq_len(ncol(values))) {
  if (is_sparse_values(values)) {
    unclass(value_columns(values, columns))
  } else {
    list(x = values, columns = columns)
  }
}

# Both take a matrix with samples in columns.
engine_pack_sparse <- function(x, samples, threads) {
  data <- list(i = x@i, p = x@p, x = x@x, samples = as.integer(samples), threads = threads)
  await(.Call(wrap__start_packing_sparse, data))
}

engine_pack_dense <- function(x, threads) {
  await(.Call(wrap__start_packing_dense, list(x = x, threads = threads)))
}

engine_sparse_totals <- function(block, weights) {
  engine_value(.Call(wrap__sparse_totals, list(block = block, weights = weights)))
}

engine_sparse_selection <- function(block, rows, columns = seq_len(block$width)) {
  positions <- match(seq_len(block$width), columns, nomatch = 0L) - 1L
  data <- list(block = block, rows = rows, positions = positions)
  engine_value(.Call(wrap__sparse_selection, data))
}

engine_dense_rows <- function(values, rows) {
  engine_value(.Call(wrap__dense_rows, unclass(values), as.integer(rows)))
}

engine_sparse_product <- function(values, right, transposed, threads) {
  data <- list(table = unclass(values), right = right, transposed = transposed, threads = threads)
  await(.Call(wrap__start_sparse_product, data))
}

# `crossprod(design, block)` as `cross`, and each column's sum of `squares`, over the observed
# values. `lost` is 0, or for each column `crossprod(design)` over the rows in which it is missing.
engine_moments <- function(block, design = matrix(1, nrow(block), 1)) {
  data <- if (is_sparse_block(block)) list(block = block) else engine_table(block)
  engine_value(.Call(wrap__moments, c(data, list(design = design))))
}

# Of the observed values of a plain matrix: each column's `lowest` and `highest`, and whether all
# are `whole`; and each row's `smallest` positive value, or Inf. In scaled counts that is one read.
engine_extremes <- function(x) engine_value(.Call(wrap__extremes, engine_table(x)))
