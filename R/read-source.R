# From a table or a container to a source of raw values.

# `table` is a result of `as_table()`, and the `wanted` variables are never set aside. A source has:
#
# * `dim` and `dimnames`, with the samples in rows;
# * `blocks`: the rows to read at a time, and `read(rows)`, which gives any as a plain matrix;
# * `sparse`: all the values as sparse blocks, if there are many samples and many zeros;
# * `size_factors`: the container's, if it has any;
# * `extras`: the positions of the tallies and annotations that were set aside;
# * `cautions` about the last two.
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

# Many samples with many zeros, as single cells are, go into sparse blocks in one pass. What counts
# is the values and not their class, so a dense, a sparse and an on-disk copy give one result.

# With fewer samples or zeros than this, a dense matrix is as small and as quick.
fewest_sparse_samples <- 2000
least_sparse_zeros <- 1 / 3

# The engine numbers a sparse block's columns in 16 bits.
most_sparse_variables <- 65536

# The share of zeros is judged on this many samples.
glimpsed_samples <- 100

# What a sample costs while it is packed, beside its stored values, counted in values.
packing_overhead <- 500

# Dense slices are left as garbage, which is collected after so many of them.
slices_between_collections <- 4

# The memory that a fit of sparse samples takes, for each stored value and for each sample.
sparse_bytes <- c(value = 3, sample = 1000)

# NULL if the source is small, has few zeros, or has values that are missing or not finite.
read_sparsely <- function(source, values, turned, settings, arg, call) {
  n <- source$dim[1]
  if (n <= fewest_sparse_samples || source$dim[2] <= widest_table ||
      source$dim[2] > most_sparse_variables) {
    return(NULL)
  }
  glimpse <- source$read(evenly_spaced(n, glimpsed_samples))
  if (anyNA(glimpse) || mean(glimpse == 0) < least_sparse_zeros) {
    return(NULL)
  }
  stored <- mean(glimpse != 0) * source$dim[2]
  check_sparse_size(source$dim, n * stored, arg, call)
  # The blocks are sized by the memory that packing takes. Only a sparse matrix is packed as it is:
  # any other input is first made dense, a block at a time.
  rows <- split_rows(n, if (is_sparse(values)) stored + packing_overhead else source$dim[2])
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
    if (i %% slices_between_collections == 0) gc(full = FALSE)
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

check_sparse_size <- function(dim, stored, arg, call) {
  bytes <- sparse_bytes[["value"]] * stored + sparse_bytes[["sample"]] * dim[1]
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
