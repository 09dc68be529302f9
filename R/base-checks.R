# Checks of single arguments.

abort_expected <- function(value, expected, arg, call) {
  abort("{.arg {arg}} must be {expected}, not {describe_value(value)}.", "argument", call)
}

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

# What is wrong with the `names` of a list, each of which must be `allowed` and come once: the
# `kind` of fault, and the names at fault. NULL if nothing is.
name_fault <- function(names, allowed) {
  unknown <- setdiff(names, allowed)
  if ("" %in% unknown) {
    list(kind = "unnamed")
  } else if (length(unknown) > 0) {
    list(kind = "unknown", names = unknown)
  } else if (anyDuplicated(names)) {
    list(kind = "repeated", names = names[anyDuplicated(names)])
  }
}

# `options` is `list(...)`.
check_options <- function(options, allowed = character(), call = rlang::caller_env()) {
  fault <- name_fault(rlang::names2(options), allowed)
  if (!is.null(fault)) {
    problem <- switch(fault$kind,
      unnamed = "Arguments in {.arg ...} must have names.",
      unknown = "Unknown argument{?s} {.arg {fault$names}}.",
      repeated = "{.arg {fault$names}} is given more than once."
    )
    hint <- if (length(allowed) > 0) "takes {.arg {allowed}}." else "must be empty."
    abort(c(problem, i = paste("Here {.arg ...}", hint)), "argument", call)
  }
}

check_main <- function(main, call = rlang::caller_env()) {
  if (!is.null(main) && !rlang::is_string(main)) {
    abort_expected(main, "one string", "main", call)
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
check_counts <- function(values, arg, call, expected = "whole numbers of 1 or more",
                         most = .Machine$integer.max) {
  if (!is.numeric(values) || length(values) == 0) {
    abort_expected(values, expected, arg, call)
  }
  bad <- which(!is.finite(values) | values < 1 | values != round(values))
  if (length(bad) > 0) {
    abort_expected(values[[bad[1]]], expected, arg, call)
  }
  if (max(values) > most) {
    abort_expected(max(values), paste("at most", format_count(most)), arg, call)
  }
  as.integer(values)
}

check_count <- function(value, arg, call, most = .Machine$integer.max) {
  expected <- "one whole number of 1 or more"
  if (length(value) != 1) {
    abort_expected(value, expected, arg, call)
  }
  check_counts(value, arg, call, expected, most)
}

check_flag <- function(value, arg, call) {
  if (!rlang::is_bool(value)) {
    abort_expected(value, "TRUE or FALSE", arg, call)
  }
  value
}

# A list whose elements each have one of the `allowed` names, once. NULL counts as absent.
check_list <- function(value, allowed, arg, call) {
  fault <- if (is.list(value) || is.null(value)) {
    name_fault(rlang::names2(value), allowed)
  } else {
    list(kind = "no list")
  }
  if (!is.null(fault)) {
    problem <- switch(fault$kind,
      "no list" = "{.arg {arg}} must be a list, not {describe_value(value)}.",
      unnamed = "The elements of {.arg {arg}} must have names.",
      unknown = "{.arg {arg}} has the unknown {cli::qty(fault$names)}element{?s}
                 {.arg {fault$names}}.",
      repeated = "{.arg {arg}} has {.arg {fault$names}} more than once."
    )
    abort(c(problem, i = "Its elements can be {.arg {allowed}}."), "argument", call)
  }
  Filter(Negate(is.null), as.list(value))
}

# `nested` has the names of the elements of each argument that is a list.
reject_dots <- function(frame, known, nested = list()) {
  unknown <- eval(quote(rlang::names2(rlang::enexprs(...))), frame)
  if (length(unknown) == 0) {
    return(invisible())
  }
  problem <- if ("" %in% unknown) {
    "There are too many arguments without a name."
  } else {
    "Unknown argument{?s} {.arg {unknown}}."
  }
  home <- names(Filter(function(fields) unknown[1] %in% fields, nested))
  distances <- utils::adist(unknown[1], known, ignore.case = TRUE)
  hint <- if (length(home) > 0) {
    "Give it as {.code {home} = list({unknown[1]} = )}."
  } else if (min(distances) <= nchar(unknown[1]) / 3) {
    "Did you mean {.arg {known[which.min(distances)]}}?"
  } else {
    "The arguments are {.arg {known}}."
  }
  abort(c(problem, i = hint), "argument", frame)
}

# More threads than this could only exhaust the system.
check_threads <- function(threads, call) check_count(threads, "threads", call, most = 1024)

check_run_settings <- function(arguments, call) {
  list(
    threads = check_threads(arguments$threads, call),
    verbose = check_flag(arguments$verbose, "verbose", call)
  )
}

default_run_settings <- function(call) {
  check_run_settings(list(threads = getOption("mfabiclust.threads", 2L), verbose = FALSE), call)
}
