# Dense and sparse values behind one face: blocks of raw values, and prepared values.
#
# A block has some samples in rows. It is a plain matrix, or a sparse block without missing values.
# The engine packs that row by row, and stores each distinct value once, with the columns that have
# it.

new_sparse_block <- function(parts, width, names = NULL) {
  structure(c(parts, list(width = width, labels = names)), class = "mfabiclustSparseBlock")
}

is_sparse_block <- function(block) inherits(block, "mfabiclustSparseBlock")

#' @export
dim.mfabiclustSparseBlock <- function(x) c(length(x$row_starts) - 1L, x$width)

dense_block <- function(block) {
  if (is_sparse_block(block)) new_sparse_values(list(block), dimnames = block$labels)[, ] else block
}

# Every value that the block holds, though not how often. A sparse block's zeros are left out.
stored_values <- function(block) if (is_sparse_block(block)) block$values else block

block_rows <- function(block, rows) {
  if (length(rows) == nrow(block)) {
    block
  } else if (is_sparse_block(block)) {
    names <- list(block$labels[[1]][rows], block$labels[[2]])
    new_sparse_block(engine_sparse_selection(block, rows), block$width, names)
  } else {
    block[rows, , drop = FALSE]
  }
}

# `change` takes values and what `by` holds for their rows, and must leave a zero as it is.
map_entries <- function(block, change, by = NULL) {
  if (!is_sparse_block(block)) {
    return(change(block, by))
  }
  block$values <- change(block$values, if (!is.null(by)) rep.int(by, diff(block$row_starts)))
  block
}

# Each sample's sum over its observed values, each times the weight of its column.
sample_totals <- function(block, weights = NULL) {
  if (is_sparse_block(block)) {
    engine_sparse_totals(block, if (!is.null(weights)) as.double(weights))
  } else if (is.null(weights)) {
    rowSums(block, na.rm = TRUE)
  } else {
    drop((if (anyNA(block)) replace(block, is.na(block), 0) else block) %*% weights)
  }
}

has_missing <- function(block) !is_sparse_block(block) && anyNA(block)

# Prepared values have samples in rows, and are a plain matrix or sparse values. Centring would
# fill a sparse matrix, so that is kept apart: an entry of sparse values is
#
#     (what the blocks store - design %*% coefficients) * scales.
#
# They have `dim()` and `dimnames()`, and `[` gives a plain matrix. Fits store them.

new_sparse_values <- function(blocks, columns = seq_len(blocks[[1]]$width), design = NULL,
                              coefficients = matrix(0, 0, length(columns)), scales = NULL,
                              dimnames = NULL) {
  design <- design %||% matrix(0, sum(vapply(blocks, nrow, 0L)), 0)
  parts <- list(
    blocks = blocks, width = blocks[[1]]$width, columns = columns, design = design,
    coefficients = coefficients, scales = scales %||% rep(1, length(columns)), labels = dimnames
  )
  structure(parts, class = "mfabiclustSparse")
}

is_sparse_values <- function(values) inherits(values, "mfabiclustSparse")

#' @export
dim.mfabiclustSparse <- function(x) c(nrow(x$design), length(x$columns))

#' @export
dimnames.mfabiclustSparse <- function(x) x$labels

#' @export
`[.mfabiclustSparse` <- function(x, i, j, drop = FALSE) {
  pick <- function(side, which) {
    if (is.character(which)) match(which, x$labels[[side]]) else seq_len(dim(x)[side])[which]
  }
  rows <- if (missing(i)) seq_len(nrow(x)) else pick(1, i)
  columns <- if (missing(j)) seq_len(ncol(x)) else pick(2, j)
  if (anyNA(rows) || anyNA(columns) || anyDuplicated(columns)) {
    known <- lapply(list(rows, columns), function(at) unique(at[!is.na(at)]))
    distinct <- x[known[[1]], known[[2]]]
    return(distinct[match(rows, known[[1]]), match(columns, known[[2]]), drop = FALSE])
  }
  dense <- engine_dense_rows(value_columns(x, columns), rows)
  names <- list(x$labels[[1]][rows], x$labels[[2]][columns])
  if (any(lengths(names) > 0)) dimnames(dense) <- names
  dense
}

# Some distinct columns, in the same form.
value_columns <- function(values, columns) {
  if (identical(columns, seq_len(ncol(values)))) {
    return(values)
  }
  if (!is_sparse_values(values)) {
    return(values[, columns, drop = FALSE])
  }
  values$columns <- values$columns[columns]
  values$coefficients <- values$coefficients[, columns, drop = FALSE]
  values$scales <- values$scales[columns]
  values$labels <- list(values$labels[[1]], values$labels[[2]][columns])
  values
}

dense_values <- function(values) if (is_sparse_values(values)) values[, ] else values

# `values %*% right` or, if `transposed`, `crossprod(values, right)`. A missing value counts as 0.
values_product <- function(values, right, threads, transposed = FALSE) {
  if (is_sparse_values(values)) {
    return(engine_sparse_product(values, right, transposed, threads))
  }
  if (anyNA(values)) values[is.na(values)] <- 0
  unname(if (transposed) crossprod(values, right) else values %*% right)
}

# `values %*% right` less an offset for each column, without a second copy of the result.
centred_product <- function(values, right, offsets, threads) {
  product <- values_product(values, right, threads)
  for (k in seq_along(offsets)) product[, k] <- product[, k] - offsets[k]
  product
}

# `work(x, rows)` on the values as plain matrices, of a bounded size if they are sparse.
map_dense_rows <- function(values, work) {
  if (!is_sparse_values(values)) {
    return(list(work(values, seq_len(nrow(values)))))
  }
  lapply(split_rows(nrow(values), ncol(values) / 4), function(rows) work(values[rows, ], rows))
}

# Some columns of prepared values, for the engine to read where they lie.
engine_table <- function(values, columns = seq_len(ncol(values))) {
  if (is_sparse_values(values)) {
    unclass(value_columns(values, columns))
  } else {
    list(x = values, columns = columns)
  }
}
