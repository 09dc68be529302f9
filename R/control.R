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
