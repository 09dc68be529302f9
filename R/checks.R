# Checks of single arguments.

# One of `choices`, in full. All of them, as a default gives, means the first.
match_choice <- function(value, choices, arg = rlang::caller_arg(value),
                         call = rlang::caller_env()) {
  if (identical(value, choices)) {
    return(choices[1])
  }
  if (!rlang::is_string(value) || !value %in% choices) {
    abort(
      "{.arg {arg}} must be one of {.or {.val {choices}}}, not {describe_value(value)}.",
      "argument", call
    )
  }
  value
}

# `options` is `list(...)`: each must have one of the `allowed` names, once.
check_options <- function(options, allowed = character(), call = rlang::caller_env()) {
  names <- rlang::names2(options)
  unknown <- setdiff(names, allowed)
  problem <- if ("" %in% unknown) {
    "Arguments in {.arg ...} must have names."
  } else if (length(unknown) > 0) {
    "Unknown argument{?s} {.arg {unknown}}."
  } else if (anyDuplicated(names)) {
    "{.arg {names[anyDuplicated(names)]}} is given more than once."
  }
  if (!is.null(problem)) {
    hint <- if (length(allowed) > 0) "takes {.arg {allowed}}." else "must be empty."
    abort(c(problem, i = paste("Here {.arg ...}", hint)), "argument", call)
  }
}

check_main <- function(main, call = rlang::caller_env()) {
  if (!is.null(main) && !rlang::is_string(main)) {
    abort("{.arg main} must be one string, not {describe_value(main)}.", "argument", call)
  }
}

# One or more of `choices`, each once.
match_choices <- function(values, choices, arg, call) {
  if (!is.character(values) || length(values) == 0) {
    match_choice(values, choices, arg, call)
  }
  unique(vapply(values, match_choice, "", choices, arg, call, USE.NAMES = FALSE))
}

# Whole numbers from 1 up, as integers.
check_counts <- function(values, arg, call, expected = "whole numbers of 1 or more") {
  numeric <- is.numeric(values) && length(values) > 0
  bad <- if (numeric) which(!(values %% 1 == 0 & values >= 1 & values <= .Machine$integer.max) %in% TRUE)
  if (!numeric || length(bad) > 0) {
    abort(
      "{.arg {arg}} must be {expected}, not {describe_value(if (numeric) values[[bad[1]]] else values)}.",
      "argument", call
    )
  }
  as.integer(values)
}

check_count <- function(value, arg, call) {
  expected <- "one whole number of 1 or more"
  if (length(value) != 1) {
    abort("{.arg {arg}} must be {expected}, not {describe_value(value)}.", "argument", call)
  }
  check_counts(value, arg, call, expected)
}

check_flag <- function(value, arg, call) {
  if (!rlang::is_bool(value)) {
    abort("{.arg {arg}} must be TRUE or FALSE, not {describe_value(value)}.", "argument", call)
  }
  value
}

# A list whose elements each have one of the `allowed` names, once.
check_list <- function(value, allowed, arg, call) {
  names <- rlang::names2(value)
  bad <- names[!names %in% allowed | duplicated(names)]
  problem <- if (!is.list(value)) {
    "{.arg {arg}} must be a list, not {describe_value(value)}."
  } else if ("" %in% bad) {
    "The elements of {.arg {arg}} must have names."
  } else if (length(bad) > 0) {
    "{.arg {arg}} has the unknown or repeated element{?s} {.field {bad}}."
  }
  if (!is.null(problem)) {
    abort(c(problem, i = "It takes {.field {allowed}}."), "argument", call)
  }
}

check_fit <- function(fit, call = rlang::caller_env()) {
  if (!inherits(fit, "mfabiclust")) {
    abort(
      "{.arg fit} must be a result of {.fn mfabiclust}, not {.cls {class(fit)}}.",
      "argument", call
    )
  }
}
