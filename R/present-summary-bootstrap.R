#' Standard errors and intervals from a bootstrap
#'
#' @param object A result of [mfabiclustBootstrap()].
#' @param what `"se"` for standard errors, or `"ci"` for percentile intervals.
#' @param conf.level The coverage of the intervals.
#' @param ... Must be empty.
#' @return A list of class `summary.mfabiclustBootstrap`. Its `pro`, `mean`, `D` and `T` have the
#'   shapes of the fit's parameters; intervals have a further first dimension, for the two ends.
#'   With t tails there is `nu` too. `rowStability` and `columnStability` are the bootstrap's.
#' @examples
#' fit <- mfabiclust(scale(iris[1:4]), G = 2, q = 2)
#' summary(mfabiclustBootstrap(fit, nboot = 50))
#' @export
summary.mfabiclustBootstrap <- function(object, what = c("se", "ci"), conf.level = 0.95, ...) {
  object$fit <- check_fit(object$fit)
  check_options(list(...))
  what <- match_choice(what, c("se", "ci"))
  tails <- interval_tails(conf.level)
  statistic <- if (what == "se") stats::sd else function(values) stats::quantile(values, tails)
  across <- function(replicates) apply(replicates, seq_along(dim(replicates))[-1], statistic)
  structure(
    c(
      lapply(object[c("pro", "mean", "D")], across),
      list("T" = lapply(object$T, across), what = what, conf.level = conf.level),
      if (object$fit$tails == "t") list(nu = statistic(object$nu)),
      object[c("nboot", "rowStability", "columnStability")],
      list(model = describe_candidate(object$fit), heldRows = holds_rows(object$fit))
    ),
    class = "summary.mfabiclustBootstrap"
  )
}

interval_tails <- function(level, call = rlang::caller_env()) {
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) {
    abort_expected(level, "one number between 0 and 1", "conf.level", call)
  }
  (1 + c(-level, level)) / 2
}

#' @export
print.mfabiclustBootstrap <- function(x, ...) {
  x$fit <- check_fit(x$fit)
  print_stability(x, describe_candidate(x$fit), holds_rows(x$fit))
  invisible(x)
}

print_stability <- function(x, model, held_rows) {
  stable <- function(shares) paste(sum(shares >= 0.9), "of", length(shares))
  writeLines(c(
    paste("Bootstrap of", model, "with", x$nboot, "replicates"),
    "Memberships that hold in at least 90% of them:",
    paste("  rows:     ", stable(x$rowStability)),
    paste("  variables:", stable(apply(x$columnStability, 1, min))),
    if (held_rows) {
      c(
        "The rows' figure is from the fit's own resamples, each clustered afresh.",
        "The replicates hold the rows, so all else is given the clusters."
      )
    }
  ))
}

#' @export
print.summary.mfabiclustBootstrap <- function(x, ...) {
  print_stability(x, x$model, isTRUE(x$heldRows))
  intervals <- x$what == "ci"
  writeLines(c("", if (intervals) paste0(100 * x$conf.level, "% intervals") else "Standard errors"))
  # One string for each parameter, in a flat vector.
  cells <- function(values) {
    text <- formatC(values, digits = 3, format = "g", width = 1)
    if (intervals) paste(text[c(TRUE, FALSE)], "to", text[c(FALSE, TRUE)]) else c(text)
  }
  show <- function(title, text, names) {
    print_block(title, matrix(text, ncol = length(x$T), dimnames = list(names, NULL)))
  }
  variances <- lapply(x$T, function(values) diag(matrix(cells(values), ncol(values))))
  groups <- seq_len(max(lengths(variances)))
  show("Mixing proportions", cells(x$pro), "")
  show("Means", cells(x$mean), rownames(x$columnStability))
  show("Factor variances (T)", unlist(lapply(variances, `[`, groups)), paste("group", groups))
  show("Noise variances (D)", cells(x$D), rownames(x$columnStability))
  if (!is.null(x[["nu"]])) writeLines(c("", paste("Degrees of freedom (nu):", cells(x$nu))))
  invisible(x)
}
