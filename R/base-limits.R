# Limits on the size of the data and of its values. Keep `?mfabiclust-input` in step.

default_max_bytes <- 4e9

# Within these, a square of a value or of a spread is far from overflow and from underflow.
largest_value <- 1e100

# `copied` says whether a dense copy has to be made.
check_size <- function(dim, copied, arg, call) {
  entries <- prod(dim)
  too_many <- entries > .Machine$integer.max
  if (!too_many && (!copied || 8 * entries <= max_bytes(call))) {
    return(invisible())
  }
  limit <- if (too_many) {
    "The limit is {format_count(.Machine$integer.max)} cells."
  } else {
    "The limit is {format_bytes(max_bytes(call))}. If there is memory to spare, raise
     {.code options(mfabiclust.maxBytes)}."
  }
  abort(
    c(
      "{.arg {arg}} is too large: a dense copy of {format_count(dim[1])} observations by
       {format_count(dim[2])} variables takes {format_bytes(8 * entries)}.",
      x = limit,
      i = "Keep fewer variables, such as the genes of highest variance, or fewer observations."
    ),
    "size", call
  )
}

max_bytes <- function(call) {
  limit <- getOption("mfabiclust.maxBytes", default_max_bytes)
  if (!is.numeric(limit) || !isTRUE(limit > 0)) {
    abort(
      "The option {.code mfabiclust.maxBytes} must be a positive number of bytes,
       not {describe_value(limit)}.",
      "argument", call
    )
  }
  limit
}

check_magnitudes <- function(x, arg, call) {
  # Unlike `range()` and `abs()`, these two allocate nothing.
  if (max(-min(x, 0, na.rm = TRUE), max(x, 0, na.rm = TRUE)) <= largest_value) {
    return(invisible())
  }
  entries <- which(is.infinite(x))
  if (length(entries) > 0) {
    problem <- "{.arg {arg}} must be finite, but it holds {length(entries)} infinite value{?s}."
    hint <- if (x[entries[1]] < 0) {
      "{.code log(0)} gives -Inf: use {.fn log1p}, or set such cells to NA."
    } else {
      "Look for a division by zero, or set such cells to NA."
    }
  } else {
    entries <- which(abs(x) > largest_value)
    problem <- "{.arg {arg}} holds {length(entries)} value{?s} beyond {largest_value} in size."
    hint <- "Rescale the data. If this is a code for a missing value, set it to NA."
  }
  first <- "The first is {format(x[entries[1]])}, in {name_entry(x, entries[1])}."
  abort(c(problem, x = first, i = hint), "data", call)
}

check_spreads <- function(x, arg, call) {
  tiny <- which(column_states(x) == "tiny")
  if (length(tiny) > 0) {
    abort(
      c(
        "The values of {.arg {arg}} differ by less than {smallest_spread} in
         {name_column(x, tiny)}.",
        i = "Rescale the data, or take logarithms."
      ),
      "data", call
    )
  }
}

block_entries <- function() getOption("mfabiclust.blockCells", 4e6)

# The rows of each block, when a row has so many `entries`.
split_rows <- function(n, entries) {
  size <- max(1, floor(block_entries() / max(1, entries)))
  lapply(seq(0, by = size, length.out = ceiling(n / size)), function(before) {
    seq.int(before + 1L, min(n, before + size))
  })
}
