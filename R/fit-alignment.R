# A fit describes the rows and columns that it used. These line them up with the user's objects.

# The positions in the input of the fit's "rows" or "columns".
input_index <- function(fit, margin) {
  setdiff(seq_len(input_size(fit, margin)), fit$excluded[[margin]]$index)
}

input_size <- function(fit, margin) {
  (if (margin == "rows") fit$n else fit$d) + nrow(fit$excluded[[margin]])
}

fitted_names <- function(fit, margin) {
  if (margin == "rows") rownames(fit$data) else colnames(fit$data)
}

# Where the fit's rows or columns are among `size` things called `names`. Those may be the
# input, the part of it that was used or, if names tell them apart, more in any order.
locate <- function(fit, margin, names, size, arg, call) {
  own <- fitted_names(fit, margin)
  index <- input_index(fit, margin)
  whole <- size == input_size(fit, margin)
  in_place <- if (whole) index else if (size == length(index)) seq_len(size)
  noun <- if (margin == "rows") "observation" else "variable"
  if (is.null(own) || is.null(names)) {
    if (is.null(in_place)) {
      abort(c(
        "{.arg {arg}} has {size} {noun}{cli::qty(size)}{?s}, but the fit was given
         {input_size(fit, margin)}.",
        i = "They are matched by position unless both sides have names."
      ), "data", call)
    }
    return(in_place)
  }
  if (identical(names[in_place], own)) in_place else locate_names(own, names, noun, arg, call)
}

locate_names <- function(own, names, noun, arg, call) {
  found <- match(own, names)
  if (anyNA(found)) {
    abort(c(
      "{.arg {arg}} lacks the fit's {name_places(noun, own, which(is.na(found)))}.",
      i = "They are matched by name, or by position if {.arg {arg}} has no names."
    ), "data", call)
  }
  repeated <- which(own %in% c(own[duplicated(own)], names[duplicated(names)]) & !duplicated(own))
  if (length(repeated) > 0) {
    abort(c(
      "{.arg {arg}} cannot be matched by name, because of the repeated
       {name_places(noun, own, repeated)}.",
      i = "Pass the {noun}s that the fit was given, in the same order."
    ), "data", call)
  }
  found
}

# `values` at the positions `at` of a vector of `size`, and NA elsewhere.
scatter <- function(values, at, size) unname(values[match(seq_len(size), at)])
