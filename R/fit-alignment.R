# A fit describes the rows and columns that it used. These line them up with the user's objects.

# The positions in the input of the fit's "rows" or "columns".
input_index <- function(fit, margin) {
  setdiff(seq_len(input_size(fit, margin)), fit$excluded[[margin]]$index)
}

input_size <- function(fit, margin) {
  (if (margin == "rows") fit$n else fit$d) + nrow(fit$excluded[[margin]])
}

fitted_names <- function(fit, margin) {
  dimnames(kept_values(fit))[[if (margin == "rows") 1 else 2]]
}

# The rows or columns that the fit was given, as `match_places()` takes them.
fitted_margin <- function(fit, margin) {
  aside <- fit$excluded[[margin]]
  used <- input_index(fit, margin)
  names <- fitted_names(fit, margin)
  rows <- margin == "rows"
  list(
    noun = if (rows) "observation" else "variable",
    total = input_size(fit, margin),
    names = if (!is.null(names)) c(names, aside$name)[order(c(used, aside$index))],
    used = used,
    numbered = rows && isTRUE(fit[["numbered"]]),
    repeats = if (!rows) fit[["repeats"]],
    values = if (rows) kept_values(fit)
  )
}

# Where the fit's rows or columns are among `size` entries, given as their `names` or as a table
# with a row for each. With `partial`, those that are absent are NA.
locate <- function(fit, margin, names, size, arg, call, partial = FALSE) {
  margin <- fitted_margin(fit, margin)
  found <- match_places(margin, names, size, arg, "data", call, partial) %||%
    places_by_position(margin, size)
  if (is.null(found)) {
    abort(c(
      "{.arg {arg}} has {size} {margin$noun}{cli::qty(size)}{?s}, but the fit was given
       {margin$total}.",
      i = "They are matched by position unless both sides have names."
    ), "data", call)
  }
  found
}

# `values` at the positions `at` of a vector of `size`, and NA elsewhere.
scatter <- function(values, at, size) unname(values[match(seq_len(size), at)])
