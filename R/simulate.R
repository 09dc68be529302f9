#' Simulate from a fit
#'
#' @param object A result of [mfabiclust()].
#' @param nsim The number of data sets.
#' @param seed `NULL` to go on from the present state of the generator, or a number for
#'   [set.seed()], after which that state is restored.
#' @param n The number of rows in each data set.
#' @param ... Must be empty.
#' @return A list of `nsim` matrices. Each has the attribute `classification`, the cluster from
#'   which each row was drawn.
#' @examples
#' fit <- mfabiclust(scale(iris[1:4]), G = 3)
#' simulate(fit, n = 5, seed = 1)[[1]]
#' @export
simulate.mfabiclust <- function(object, nsim = 1, seed = NULL, n = object$n, ...) {
  object <- check_fit(object)
  call <- rlang::current_env()
  check_options(list(...))
  nsim <- check_count(nsim, "nsim", call)
  n <- check_count(n, "n", call)
  check_size(c(as.double(n) * nsim, object$d), copied = TRUE, "n", call)
  if (!is.null(seed)) {
    if (!rlang::is_scalar_integerish(seed, finite = TRUE)) {
      abort_expected(seed, "one whole number", "seed", call)
    }
    # A draw makes sure that there is a state to restore.
    if (!exists(".Random.seed", globalenv())) draw_seed()
    state <- get(".Random.seed", globalenv())
    on.exit(assign(".Random.seed", state, globalenv()))
    set.seed(seed)
  }
  lapply(rlang::set_names(seq_len(nsim), paste0("sim_", seq_len(nsim))), function(i) {
    drawn <- engine_simulate(object, n)
    values <- drawn$values[, engine_positions(object), drop = FALSE]
    structure(`colnames<-`(values, fitted_names(object, "columns")), classification = drawn$labels)
  })
}
