# The arguments of mfabiclust() that can be checked without the data.

# The values of the caller's arguments. `given` names those that the user supplied.
collect_arguments <- function(frame, caller = rlang::caller_fn()) {
  names <- setdiff(names(formals(caller)), "...")
  nested <- list(control = names(control_defaults()), initialization = initialization_fields)
  reject_dots(frame, names, nested)
  is_given <- function(name) !eval(call("missing", as.name(name)), frame)
  given <- Filter(is_given, names)
  values <- lapply(rlang::set_names(union(given, setdiff(names, "data"))), get, envir = frame)
  # As in mclust, `G = NULL` asks for the default.
  if (is.null(values[["G"]])) {
    values$G <- eval(formals(caller)[["G"]])
    given <- setdiff(given, "G")
  }
  c(values, list(given = given))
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

check_settings <- function(arguments, call) {
  choice <- function(arg) {
    match_choice(arguments[[arg]], eval(formals(mfabiclust)[[arg]]), arg, call)
  }
  settings <- c(check_candidates(arguments, call), list(
    q = check_q(arguments[["q"]], call),
    q_search = choice("qSearch"),
    method = choice("method"),
    criterion = check_criterion(arguments$criterion, call),
    initialization = check_initialization(arguments$initialization, call),
    control = check_control(arguments$control, call),
    threads = check_threads(arguments$threads, call),
    verbose = check_flag(arguments$verbose, "verbose", call),
    backend = check_backend(arguments$BPPARAM, call),
    brisk = isTRUE(arguments[["brisk"]]),
    given = arguments$given
  ))
  if (!identical(settings$loadings, "binary") || !identical(settings$factors, "independent")) {
    check_extension(arguments$method, settings, call)
    settings$method <- "search"
  }
  settings
}

# `c("BIC", "ICL")`, as scripts have it, stands for the default as the whole list does.
check_criterion <- function(criterion, call) {
  choices <- eval(formals(mfabiclust)$criterion)
  if (identical(criterion, choices[1:2])) criterion <- choices
  match_choice(criterion, choices, "criterion", call)
}

check_candidates <- function(arguments, call) {
  list(
    G = check_range(arguments[["G"]], "G", call),
    models = check_model_names(arguments$modelNames, call),
    loadings = match_choices(arguments$loadings, c("binary", "signed", "free"), "loadings", call),
    factors = match_choices(arguments$factors, c("independent", "correlated"), "factors", call)
  )
}

check_q <- function(q, call) {
  if (is.list(q) && length(q) > 0) {
    unique(lapply(seq_along(q), function(i) check_counts(q[[i]], sprintf("q[[%d]]", i), call)))
  } else if (!is.null(q)) {
    check_range(q, "q", call)
  }
}

# Counted first, since `1:1e9` takes no memory until it is looked at.
check_range <- function(values, arg, call) {
  check_fit_count(length(values), call)
  sort(unique(check_counts(values, arg, call)))
}

# More threads than this could only exhaust the system.
check_threads <- function(threads, call) check_count(threads, "threads", call, most = 1024)

initialization_fields <- c("method", "z", "nstart", "subset")

check_initialization <- function(initialization, call) {
  given <- check_list(initialization, initialization_fields, "initialization", call)
  others <- setdiff(names(given), "z")
  if (!is.null(given[["z"]]) && length(others) > 0) {
    abort(
      c(
        "{.arg initialization$z} is the whole start, so it cannot go with {.arg {others}}.",
        i = "Leave out one or the other."
      ),
      "argument", call
    )
  }
  methods <- names(start_methods)
  list(
    method = match_choice(given[["method"]] %||% methods, methods, "initialization$method", call),
    nstart = check_count(given[["nstart"]] %||% 1, "initialization$nstart", call, most = 1e4),
    z = given[["z"]],
    subset = given[["subset"]]
  )
}

check_extension <- function(method, settings, call) {
  if (identical(method, "aecm")) {
    abort(
      c(
        "{.code method = \"aecm\"} is the published algorithm, which has only binary loadings and
         independent factors.",
        i = "Use {.code method = \"search\"}, or leave {.arg method} out."
      ),
      "argument", call
    )
  }
  fixed <- intersect(settings$models, mfabiclustModelNames("wong"))
  if ("correlated" %in% settings$factors && length(fixed) > 0) {
    abort(
      c(
        "Factors cannot be correlated in {.val {fixed}}, where T is the identity.",
        i = "Drop the models with {.val I} from {.arg modelNames}, or leave {.arg factors} out."
      ),
      "argument", call
    )
  }
}
