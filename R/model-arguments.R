# The arguments of mfabiclust() that can be checked without the data.

# More starts than this would take days.
most_starts <- 1e4

# As the defaults of mfabiclust() list them.
argument_choices <- list(
  method = c("aecm", "search"), qSearch = c("greedy", "exhaustive", "equal"),
  criterion = c("BIC", "ICL", "EBIC")
)

# The values of the caller's arguments. `given` names those that the user supplied.
collect_arguments <- function(frame, caller = rlang::caller_fn()) {
  names <- setdiff(names(formals(caller)), "...")
  nested <- list(control = names(control_defaults()), initialization = initialization_fields)
  reject_dots(frame, names, nested)
  is_given <- function(name) !eval(call("missing", as.name(name)), frame)
  given <- Filter(is_given, names)
  has_default <- !vapply(formals(caller)[names], rlang::is_missing, NA)
  values <- lapply(rlang::set_names(union(given, names[has_default])), get, envir = frame)
  # As in mclust, `G = NULL` asks for the default.
  if (is.null(values[["G"]])) {
    values$G <- eval(formals(caller)[["G"]])
    given <- setdiff(given, "G")
  }
  c(values, list(given = given))
}

check_settings <- function(arguments, call) {
  choice <- function(arg) match_choice(arguments[[arg]], argument_choices[[arg]], arg, call)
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
  choices <- argument_choices$criterion
  if (identical(criterion, choices[1:2])) criterion <- choices
  match_choice(criterion, choices, "criterion", call)
}

check_candidates <- function(arguments, call) {
  list(
    G = check_range(arguments[["G"]], "G", call),
    models = check_model_names(arguments$modelNames, call),
    loadings = match_choices(arguments$loadings, c("binary", "signed", "free"), "loadings", call),
    factors = match_choices(arguments$factors, c("independent", "correlated"), "factors", call),
    tails = match_choices(arguments[["tails"]] %||% "normal", c("normal", "t"), "tails", call)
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
    nstart = check_count(
      given[["nstart"]] %||% 1, "initialization$nstart", call, most = most_starts
    ),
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

#' Control the fitting
#'
#' @param tol A fit has converged when its estimated final log-likelihood changes by less than
#'   this. `0` runs exactly `itmax` iterations. `method = "search"` explores with a tolerance of its
#'   own, and applies `tol` to each promising model's best fit.
#' @param itmax The most iterations of one fit.
#' @param minSize The fewest rows in a cluster that has groups or variances of its own. A fit with
#'   fewer counts as collapsed, since so few rows are matched almost exactly by chance. Any cluster
#'   needs two rows.
#' @param ... Must be empty.
#' @return A list for the `control` argument of [mfabiclust()].
#' @examples
#' mfabiclust(scale(iris[1:4]), G = 3, control = mfabiclustControl(tol = 1e-4))
#' @export
mfabiclustControl <- function(tol = 1e-2, itmax = 1000, minSize = 5, ...) {
  call <- rlang::current_env()
  reject_dots(call, names(control_defaults()))
  check_control(list(tol = tol, itmax = itmax, minSize = minSize), call)
}

control_defaults <- function() {
  defaults <- as.list(formals(mfabiclustControl))
  defaults[names(defaults) != "..."]
}

check_control <- function(control, call) {
  defaults <- control_defaults()
  control <- c(check_list(control, names(defaults), "control", call), defaults)[names(defaults)]
  tol <- control$tol
  if (!is.numeric(tol) || !isTRUE(is.finite(tol) & tol >= 0)) {
    abort_expected(tol, "one number, 0 or more", "tol", call)
  }
  list(
    tol = as.double(tol),
    itmax = check_count(control$itmax, "itmax", call),
    minSize = check_count(control$minSize, "minSize", call)
  )
}
