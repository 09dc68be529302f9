# The arguments of mfabiclust() that can be checked without the data.

# The values of the caller's arguments. `given` names those that the user supplied.
collect_arguments <- function(frame, caller = rlang::caller_fn()) {
  names <- setdiff(names(formals(caller)), "...")
  reject_dots(eval(quote(rlang::names2(rlang::enexprs(...))), frame), names, frame)
  is_given <- function(name) !eval(call("missing", as.name(name)), frame)
  given <- Filter(is_given, names)
  values <- lapply(rlang::set_names(union(given, setdiff(names, "data"))), get, envir = frame)
  c(values, list(given = given))
}

reject_dots <- function(unknown, known, call) {
  if (length(unknown) == 0) {
    return(invisible())
  }
  if ("" %in% unknown) {
    abort("Arguments after {.arg verbose} must have names.", "argument", call)
  }
  distances <- utils::adist(unknown[1], known, ignore.case = TRUE)
  hint <- if (min(distances) <= nchar(unknown[1]) / 3) {
    "Did you mean {.arg {known[which.min(distances)]}}?"
  } else {
    "The arguments are {.arg {known}}."
  }
  abort(c("Unknown argument{?s} {.arg {unknown}}.", i = hint), "argument", call)
}

check_settings <- function(arguments, call) {
  choice <- function(arg) {
    match_choice(arguments[[arg]], eval(formals(mfabiclust)[[arg]]), arg, call)
  }
  settings <- c(check_candidates(arguments, call), list(
    q = check_q(arguments[["q"]], call),
    q_search = choice("qSearch"),
    method = choice("method"),
    criterion = choice("criterion"),
    initialization = check_initialization(arguments$initialization, call),
    control = check_control(arguments$control, call),
    threads = check_threads(arguments$threads, call),
    verbose = check_flag(arguments$verbose, "verbose", call),
    backend = check_backend(arguments$BPPARAM, call),
    given = arguments$given
  ))
  if (!identical(settings$loadings, "binary") || !identical(settings$factors, "independent")) {
    check_extension(arguments$method, settings, call)
    settings$method <- "search"
  }
  settings
}

check_candidates <- function(arguments, call) {
  list(
    G = sort(unique(check_counts(arguments$G, "G", call))),
    models = check_model_names(arguments$modelNames, call),
    loadings = match_choices(arguments$loadings, c("binary", "signed", "free"), "loadings", call),
    factors = match_choices(arguments$factors, c("independent", "correlated"), "factors", call)
  )
}

check_q <- function(q, call) {
  if (is.list(q) && length(q) > 0) {
    unique(lapply(unname(q), check_counts, "q", call))
  } else if (!is.null(q)) {
    sort(unique(check_counts(q, "q", call)))
  }
}

# More threads than this could only exhaust the system.
check_threads <- function(threads, call, most = 1024) {
  threads <- check_count(threads, "threads", call)
  if (threads > most) {
    abort("{.arg threads} must be at most {most}, not {threads}.", "argument", call)
  }
  threads
}

check_initialization <- function(initialization, call) {
  initialization <- initialization %||% list()
  check_list(initialization, c("method", "z", "nstart", "subset"), "initialization", call)
  initialization <- Filter(Negate(is.null), initialization)
  others <- setdiff(names(initialization), "z")
  if (!is.null(initialization$z) && length(others) > 0) {
    abort(
      "{.code initialization$z} is the whole start, so it cannot go with {.field {others}}.",
      "argument", call
    )
  }
  methods <- names(start_methods)
  list(
    method = match_choice(initialization$method %||% methods, methods, "initialization$method", call),
    nstart = check_count(initialization$nstart %||% 1, "initialization$nstart", call),
    z = initialization$z,
    subset = initialization$subset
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
        i = "Leave out the models with {.val I}, or {.code factors = \"correlated\"}."
      ),
      "argument", call
    )
  }
}
