# A block has some samples in rows. It is a plain matrix, or a complete sparse block as the engine
# packs it: each row is a few runs, and each run is one value and the columns that hold it.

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

has_gaps <- function(block) !is_sparse_block(block) && anyNA(block)

# `x` less a value for each column.
less_by_column <- function(x, values) x - rep.int(unname(values), rep.int(nrow(x), ncol(x)))
