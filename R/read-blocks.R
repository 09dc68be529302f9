# Raw data is read a block of samples at a time, so that a sparse or on-disk matrix is never dense
# as a whole. A block has samples in rows, and is a plain matrix or a complete `dgCMatrix`.

block_cells <- function() getOption("mfabiclust.blockCells", 4e6)

# `table` is a result of `as_table()`. The source has its `dim` and `dimnames` with samples in
# rows, the `blocks` of rows, and a function to `read` any rows.
new_source <- function(table, assay, arg, call) {
  turned <- is_container(table)
  values <- if (turned) container_assay(table, assay, call) else table
  if (is.data.frame(values)) values <- read_values(values, NULL, arg, call)
  turn <- if (turned) rev else identity
  dim <- turn(dim(values))
  dimnames <- turn(list(rownames(values), colnames(values)))

  stored <- if (is_sparse(values)) Matrix::nnzero(values, na.counted = TRUE) else prod(dim)
  size <- max(1, floor(block_cells() / max(1, stored / dim[1])))
  blocks <- unname(split(seq_len(dim[1]), (seq_len(dim[1]) - 1) %/% size))
  # Rows of a compressed matrix are slow to cut out, and columns are not.
  if (is_sparse(values) && !turned && length(blocks) > 1) {
    values <- Matrix::t(values)
    turned <- TRUE
  }
  read <- function(rows) {
    whole <- identical(rows, seq_len(dim[1]))
    part <- if (whole) values else take_samples(values, rows, turned)
    as_block(part, turned, dimnames[[1]][rows] %||% if (!whole) as.character(rows), arg, call)
  }
  if (length(blocks) == 1) {
    values <- read(blocks[[1]])
    read <- function(rows) {
      if (identical(rows, blocks[[1]])) values else values[rows, , drop = FALSE]
    }
  }
  list(dim = dim, dimnames = dimnames, blocks = blocks, read = read)
}

# R lets garbage grow with the heap, so spent blocks would pile up to the size of the whole.
release_block <- function(source) {
  if (prod(source$dim) > 1e7) gc(full = FALSE)
}

take_samples <- function(values, rows, turned) {
  if (!turned) {
    values[rows, , drop = FALSE]
  } else if (inherits(values, "dgCMatrix")) {
    sparse_columns(values, rows)
  } else {
    values[, rows, drop = FALSE]
  }
}

# Matrix's own `[` checks the whole for every block, which takes quadratic time in all.
sparse_columns <- function(x, columns) {
  counts <- x@p[columns + 1L] - x@p[columns]
  cells <- sequence(counts, from = x@p[columns] + 1L)
  methods::new(
    "dgCMatrix",
    i = x@i[cells], x = x@x[cells], p = c(0L, cumsum(counts)), Dim = c(nrow(x), length(columns)),
    Dimnames = list(rownames(x), colnames(x)[columns])
  )
}

is_sparse <- function(x) isS4(x) && methods::is(x, "sparseMatrix")

# `names` let an error point at a sample by its place in the whole.
as_block <- function(part, turned, names, arg, call) {
  part <- as_known_sparse(part)
  if (is_sparse(part) && methods::is(part, "dMatrix")) {
    part <- methods::as(methods::as(part, "CsparseMatrix"), "generalMatrix")
    if (isTRUE(max(-min(part@x, 0), part@x) <= largest_value)) {
      block <- if (turned) Matrix::t(part) else part
      block@Dimnames[1] <- list(names)
      return(block)
    }
  }
  block <- dense_matrix(part, arg, call)
  if (turned) block <- t(block)
  if (!identical(rownames(block), names)) rownames(block) <- names
  finite_values(block, arg, call)
}

# Evenly spaced samples, all of them in most studies, from which the recipe's constants are taken.
pilot_block <- function(source, cells = 4e6, fewest = 50) {
  n <- source$dim[1]
  count <- min(n, max(fewest, cells %/% max(1, source$dim[2])))
  as.matrix(source$read(as.integer(round(seq(1, n, length.out = count)))))
}

# `change` takes values and what `by` holds for their rows, and must leave a zero as it is.
map_cells <- function(block, change, by = NULL) {
  if (!is_sparse(block)) {
    return(change(block, by))
  }
  block@x <- change(block@x, unname(by)[block@i + 1L])
  block
}

sample_totals <- function(block) {
  if (is_sparse(block)) Matrix::rowSums(block) else rowSums(block, na.rm = TRUE)
}

feature_squares <- function(block) {
  squares <- map_cells(block, function(values, by) values * values)
  if (is_sparse(block)) Matrix::colSums(squares) else colSums(squares, na.rm = TRUE)
}

has_gaps <- function(block) !is_sparse(block) && anyNA(block)

# `x` less a value for each column.
less_by_column <- function(x, values) x - rep.int(unname(values), rep.int(nrow(x), ncol(x)))

# The numbers of the blocks, with a progress bar in the caller's loop over them.
along_blocks <- function(source, label, .envir = parent.frame()) {
  if (isTRUE(source$verbose)) {
    cli::cli_progress_along(source$blocks, label, .envir = .envir)
  } else {
    seq_along(source$blocks)
  }
}
