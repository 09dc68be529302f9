# Raw data is read a block of samples at a time, so that a sparse or on-disk matrix is never dense
# as a whole.

block_entries <- function() getOption("mfabiclust.blockCells", 4e6)

# `table` is a result of `as_table()`. The source has its `dim` and `dimnames` with samples in
# rows, the `blocks` of rows, and a function to `read` any rows as a plain matrix. If it has many
# samples and many zeros, it is read just once, into `sparse` blocks. It also has the
# container's `size_factors`, if any; the positions of the `extras` that were set aside, among which
# are no `wanted` variables; and `cautions` about both.
new_source <- function(table, assay, arg, call, settings = default_run_settings(call),
                       wanted = NULL) {
  turned <- is_container(table)
  given <- if (turned) normalised_assay(table, assay, arg, call) else list(values = table)
  values <- given$values
  if (is.data.frame(values)) values <- read_values(values, NULL, arg, call)
  extras <- find_extras(values, turned, wanted, arg, call)
  source <- block_source(without_extras(values, extras, turned), turned, settings, arg, call)
  source$size_factors <- drop_at(given$size_factors, extras$samples)
  source$extras <- extras[c("samples", "variables")]
  source$cautions <- bind_cautions(given$cautions, extras$cautions)
  source
}

# `values` has samples in columns if it is `turned`.
block_source <- function(values, turned, settings, arg, call) {
  turn <- if (turned) rev else identity
  dim <- turn(dim(values))
  dimnames <- turn(list(rownames(values), colnames(values)))
  source <- list(
    dim = dim, dimnames = dimnames, blocks = split_rows(dim[1], dim[2]), verbose = settings$verbose
  )
  # Rows of a compressed matrix are slow to cut out, and columns are not.
  if (is_sparse(values) && !turned) {
    values <- Matrix::t(values)
    turned <- TRUE
  }
  source$read <- function(rows) {
    whole <- identical(rows, seq_len(dim[1]))
    part <- if (whole) values else take_samples(values, rows, turned)
    as_block(part, turned, dimnames[[1]][rows] %||% if (!whole) as.character(rows), arg, call)
  }
  source$sparse <- read_sparsely(source, values, turned, settings, arg, call)
  if (!is.null(source$sparse)) {
    source$read <- function(rows) read_sparse_rows(source$sparse, rows, dimnames)
  } else if (length(source$blocks) == 1) {
    values <- source$read(seq_len(dim[1]))
    source$read <- function(rows) {
      if (identical(rows, seq_len(dim[1]))) values else values[rows, , drop = FALSE]
    }
  }
  source
}

# The rows of each block, when a row has so many `entries`.
split_rows <- function(n, entries) {
  size <- max(1, floor(block_entries() / max(1, entries)))
  lapply(seq(0, by = size, length.out = ceiling(n / size)), function(before) {
    seq.int(before + 1L, min(n, before + size))
  })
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

# The samples from which the recipe's constants are taken: all of them in most studies, and else
# some from the whole range of totals, so that the order in which they came cannot matter.
pilot_block <- function(source, entries = 4e6, fewest = 50) {
  n <- source$dim[1]
  if (!is.null(source$sparse)) entries <- entries / 4
  count <- min(n, max(fewest, entries %/% max(1, source$dim[2])))
  source$read(if (count == n) seq_len(n) else sort(by_total(source)[evenly_spaced(n, count)]))
}

# The samples in the order of their sums, and among equals of their sums of squares.
by_total <- function(source) {
  sums <- map_blocks(source, "Reading", function(block, rows) {
    cbind(sample_totals(block), sample_totals(map_entries(block, function(x, by) x * x)))
  })
  sums <- signif(do.call(rbind, sums), 10)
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

# The numbers of the `items`, with a progress bar in the caller's loop over them.
along <- function(items, label, verbose, .envir = parent.frame()) {
  if (verbose) cli::cli_progress_along(items, label, .envir = .envir) else seq_along(items)
}
