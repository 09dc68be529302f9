#' Bootstrap a biclustering
#'
#' Refits the chosen model to rows drawn with replacement, to show how sure the estimates and the
#' memberships are. Each replicate starts from the fit and keeps its `G` and `q`, so the
#' uncertainty of choosing those is not included. Its clusters and groups are matched to the fit's.
#'
#' [mfabiclustAuto()] clusters the samples of a wide matrix first, and then holds them while it fits
#' the model. The replicates hold them too, so the estimates' spread is given the clusters. For such
#' a fit `rowStability` is the fit's `stability`, which comes from clustering resamples afresh and
#' does not depend on `nboot`. Where the model was estimated on a sample of many cells, that sample
#' is resampled, and the intervals of all but the proportions are as wide as it allows.
#'
#' @param fit A result of [mfabiclust()] or [mfabiclustAuto()].
#' @param nboot The number of replicates. Those that fail or collapse are left out, with a warning.
#' @inheritParams mfabiclust
#' @param threads The number of threads.
#' @return A list of class `mfabiclustBootstrap`:
#'   \describe{
#'   \item{`fit`, `nboot`}{The fit, and the number of replicates that succeeded.}
#'   \item{`pro`, `mean`, `D`, `T`, `nu`}{The replicates' estimates, with the replicate as the
#'     first dimension. `T` is a list with an array for each row cluster.}
#'   \item{`rowStability`}{For each row, the share of replicates that leave it in its cluster;
#'     for held rows, see above.}
#'   \item{`columnStability`}{A d-by-G matrix: the share that leave each variable in its group.}
#'   \item{`failures`}{The reason for each replicate that was left out.}
#'   }
#' @seealso [summary.mfabiclustBootstrap()], [plot.mfabiclustBootstrap()].
#' @examples
#' fit <- mfabiclust(scale(iris[1:4]), G = 3, q = 2, method = "search")
#' set.seed(1)
#' bootstrap <- mfabiclustBootstrap(fit, nboot = 100)
#' bootstrap
#' summary(bootstrap, what = "ci")
#' @export
mfabiclustBootstrap <- function(fit, nboot = 999, threads = getOption("mfabiclust.threads", 2L),
                                verbose = interactive()) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  nboot <- check_count(nboot, "nboot", call)
  check_size(c(nboot, numbers_per_variable * fit$d * fit$G), copied = TRUE, "nboot", call)
  settings <- engine_settings(fit, check_threads(threads, call))
  columns <- engine_columns(fit, fit$method)
  verbose <- check_flag(verbose, "verbose", call)
  modelled <- bootstrapped_part(fit)
  result <- engine_bootstrap(modelled, columns, settings, nboot, verbose, call)
  failures <- as.character(Filter(is.character, result$replicates))
  report_failures(failures, nboot, call)
  replicates <- lapply(Filter(is.list, result$replicates), user_parameters, fit, columns)
  # To a refit, held rows are known labels, and would all stay.
  stability <- if (holds_rows(fit)) fit$stability else result$rows_kept / length(replicates)
  bootstrap <- new_bootstrap(fit, replicates, stability, failures)
  if (modelled$n < fit$n) {
    bootstrap$pro[] <- t(stats::rmultinom(bootstrap$nboot, fit$n, fit$parameters$pro)) / fit$n
  }
  bootstrap
}

# The fit with just the rows that its model was estimated on. If those are a sample, they are drawn
# without their weights, by which a rare cluster would vanish from most replicates.
bootstrapped_part <- function(fit) {
  if (!holds_rows(fit)) {
    return(fit)
  }
  sample <- modelled_rows(kept_values(fit), fit$classification)
  replace(unclass(fit), c("data", "class", "n"), list(
    sample$x, cluster_factor(sample$labels, fit$G), nrow(sample$x)
  ))
}

new_bootstrap <- function(fit, replicates, row_stability, failures) {
  part <- function(name) lapply(replicates, `[[`, name)
  kept <- lapply(part("groups"), `==`, fit$columnClassification)
  structure(
    list(
      fit = fit, nboot = length(replicates), pro = do.call(rbind, part("pro")),
      mean = stack_matrices(part("mean")), D = stack_matrices(part("D")),
      "T" = lapply(seq_len(fit$G), function(k) stack_matrices(lapply(part("T"), `[[`, k))),
      nu = unlist(part("nu")),
      rowStability = stats::setNames(row_stability, fitted_names(fit, "rows")),
      columnStability = Reduce(`+`, kept) / length(replicates),
      failures = failures
    ),
    class = "mfabiclustBootstrap"
  )
}

stack_matrices <- function(matrices) {
  first <- matrices[[1]]
  array(
    do.call(rbind, lapply(matrices, c)), c(length(matrices), dim(first)),
    list(NULL, rownames(first), NULL)
  )
}

report_failures <- function(failures, nboot, call) {
  if (length(failures) == 0) {
    return(invisible())
  }
  commonest <- c(x = "Most often, {names(which.max(table(failures)))}.")
  if (length(failures) == nboot) {
    abort(c("No replicate could be fitted.", commonest), "fit", call)
  }
  warn(
    c(
      "{length(failures)} of {nboot} replicates could not be fitted and {?is/are} left out.",
      commonest,
      i = "The spread of the rest may understate the uncertainty."
    ),
    "bootstrap"
  )
}
