`%||%` <- function(x, y) if (is.null(x)) y else x

# The user's names, or positions where there are none.
display_names <- function(names, n, prefix = "") {
  names %||% paste0(prefix, seq_len(n))
}

check_fit <- function(fit, call = rlang::caller_env()) {
  if (!inherits(fit, "mfabiclust")) {
    abort(
      "{.arg fit} must be a result of {.fn mfabiclust}, not {.cls {class(fit)}}.",
      "argument", call
    )
  }
}
