# A source gives raw values a block of samples at a time, so that a sparse or on-disk matrix is
# never dense as a whole.

# The pilot block, from which a recipe's constants are taken, holds the whole of most bulk studies.
# It is dense, so it is smaller for sparse data, which would otherwise need less memory than it.
pilot_entries <- c(dense = 4e6, sparse = 1e6)
fewest_pilot_samples <- 50

# In a smaller source, the blocks that have been read are not worth collecting.
fewest_collected_entries <- 1e7

# A table has at most this many variables. Beyond it, full models of the rows have too many
# parameters, and the variables are most likely genes.
widest_table <- 50

# The least that can be clustered: two clusters of three samples.
fewest_samples <- 6

# R lets garbage grow with the heap, so spent blocks would pile up to the size of the whole.
release_block <- function(source) {
  if (prod(source$dim) > fewest_collected_entries) gc(full = FALSE)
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
  stored <- sequence(counts, from = x@p[columns] + 1L)
  methods::new(
    "dgCMatrix",
    i = x@i[stored], x = x@x[stored], p = c(0L, cumsum(counts)), Dim = c(nrow(x), length(columns)),
    Dimnames = list(rownames(x), colnames(x)[columns])
  )
}

is_sparse <- function(x) isS4(x) && methods::is(x, "sparseMatrix")

# `names` let an error point at a sample by its place in the whole.
as_block <- function(part, turned, names, arg, call) {
  block <- dense_matrix(part, arg, call)
  if (turned) block <- t(block)
  if (!identical(rownames(block), names)) rownames(block) <- names
  finite_values(block, arg, call)
}

sparse_block_rows <- function(blocks) {
  sizes <- vapply(blocks, nrow, 0L)
  Map(seq.int, cumsum(sizes) - sizes + 1L, length.out = sizes)
}

read_sparse_rows <- function(blocks, rows, dimnames) {
  block <- engine_dense_rows(new_sparse_values(blocks), rows)
  dimnames(block) <- list(dimnames[[1]][rows] %||% rows, dimnames[[2]])
  block
}

# The samples from which the recipe's constants are taken: all of them in most studies, and else
# some from the whole range of totals, so that the order in which they came cannot matter.
pilot_block <- function(source, entries = pilot_entries, fewest = fewest_pilot_samples) {
  n <- source$dim[1]
  entries <- entries[[if (is.null(source$sparse)) "dense" else "sparse"]]
  count <- min(n, max(fewest, entries %/% max(1, source$dim[2])))
  source$read(if (count == n) seq_len(n) else sort(by_total(source)[evenly_spaced(n, count)]))
}

# The samples in the order of their sums, and among equals of their sums of squares.
by_total <- function(source) {
  sums <- map_blocks(source, "Reading", function(block, rows) {
    cbind(sample_totals(block), sample_totals(map_entries(block, function(x, by) x * x)))
  })
  sums <- sorting_key(do.call(rbind, sums))
  order(sums[, 1], sums[, 2])
}

# `work(block, rows)` for each block, with a progress bar. The blocks are sparse if the source has
# such and `sparse` allows it.
map_blocks <- function(source, label, work, sparse = TRUE) {
  sparse <- sparse && !is.null(source$sparse)
  blocks <- if (sparse) sparse_block_rows(source$sparse) else source$blocks
  numbers <- along(blocks, label, source$verbose)
  lapply(numbers, function(i) {
    if (!sparse && i > 1) release_block(source)
    work(if (sparse) source$sparse[[i]] else source$read(blocks[[i]]), blocks[[i]])
  })
}

# A source whose blocks have been through `change(block, rows)`. Blocks that are held in memory are
# changed once, and others whenever they are read.
change_source <- function(source, change) {
  read <- source$read
  everyone <- seq_len(source$dim[1])
  if (!is.null(source$sparse)) {
    blocks <- Map(change, source$sparse, sparse_block_rows(source$sparse))
    source$sparse <- blocks
    source$read <- function(rows) read_sparse_rows(blocks, rows, source$dimnames)
  } else if (length(source$blocks) == 1) {
    whole <- change(read(everyone), everyone)
    source$read <- function(rows) {
      if (identical(rows, everyone)) whole else whole[rows, , drop = FALSE]
    }
  } else {
    source$read <- function(rows) change(read(rows), rows)
  }
  source
}

source_margin <- function(source, numbered) {
  n <- source$dim[1]
  input_margin(side = 1, list(
    input_dim = source$dim, input_names = source$dimnames, rows = seq_len(n),
    numbered = numbered && is.null(source$dimnames[[1]])
  ))
}
