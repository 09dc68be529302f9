# Many samples with many zeros, as single cells are, go into sparse blocks in one pass. What counts
# is the values and not their class, so a dense, a sparse and an on-disk copy give one result.

fewest_sparse_samples <- 2000
least_sparse_zeros <- 1 / 3

# The engine numbers a sparse block's columns in 16 bits.
most_sparse_variables <- 65536

# NULL if the source is small, has few zeros, or has values that are missing or not finite.
read_sparsely <- function(source, values, turned, settings, arg, call) {
  n <- source$dim[1]
  if (n <= fewest_sparse_samples || source$dim[2] <= widest_table ||
      source$dim[2] > most_sparse_variables) {
    return(NULL)
  }
  glimpse <- source$read(evenly_spaced(n, 100))
  if (anyNA(glimpse) || mean(glimpse == 0) < least_sparse_zeros) {
    return(NULL)
  }
  stored <- mean(glimpse != 0) * source$dim[2]
  check_sparse_size(source$dim, n * stored, arg, call)
  # A slice of anything but a sparse matrix passes through a dense form.
  rows <- split_rows(n, if (is_sparse(values)) min(stored, source$dim[2]) + 500 else source$dim[2])
  blocks <- pack_blocks(values, rows, turned, settings, arg, call)
  is_sound <- function(block) isTRUE(max(-min(block$values, 0), block$values) <= largest_value)
  if (all(vapply(blocks, is_sound, NA))) {
    Map(blocks, rows, f = function(block, rows) {
      names <- list(source$dimnames[[1]][rows] %||% rows, source$dimnames[[2]])
      new_sparse_block(block, source$dim[2], names)
    })
  }
}

pack_blocks <- function(values, rows, turned, settings, arg, call) {
  if (!is.null(settings$backend)) {
    parts <- lapply(rows, take_samples, values = values, turned = turned)
    is_whole <- function(block, part) is.list(block)
    return(on_workers(parts, pack_part, turned, settings$threads, is_whole, settings$backend, call))
  }
  numbers <- along(rows, "Reading", settings$verbose)
  lapply(numbers, function(i) {
    if (inherits(values, "dgCMatrix")) {
      return(engine_pack_sparse(values, rows[[i]], settings$threads))
    }
    if (i %% 4 == 0) gc(full = FALSE)
    pack_part(take_samples(values, rows[[i]], turned), turned, settings$threads, arg, call)
  })
}

pack_part <- function(part, turned, threads, arg = "data", call = NULL) {
  part <- as_known_sparse(part)
  if (isS4(part) && methods::is(part, "DelayedArray") && DelayedArray::is_sparse(part)) {
    part <- methods::as(part, "dgCMatrix")
  }
  if (is_sparse(part)) {
    forms <- c("dMatrix", "generalMatrix", "CsparseMatrix")
    part <- Reduce(methods::as, forms, if (turned) part else Matrix::t(part))
    engine_pack_sparse(part, seq_len(ncol(part)), threads)
  } else {
    part <- dense_matrix(part, arg, call)
    engine_pack_dense(if (turned) part else t(part), threads)
  }
}

# A stored value takes about three bytes, and a fit's results about a kilobyte for each sample.
check_sparse_size <- function(dim, stored, arg, call) {
  bytes <- 3 * stored + 1000 * dim[1]
  if (bytes > max_bytes(call)) {
    abort(
      c(
        "{.arg {arg}} is too large: {format_count(dim[1])} samples with about
         {format_count(signif(stored, 2))} values that are not zero need {format_bytes(bytes)}.",
        x = "The limit is {format_bytes(max_bytes(call))}. If there is memory to spare, raise
             {.code options(mfabiclust.maxBytes)}.",
        i = "Or fit a part of the samples, and place the others with {.fn predict}."
      ),
      "size", call
    )
  }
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
