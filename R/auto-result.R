# The result of mfabiclustAuto(): a fit at one resolution, with all that leads to the others.

shared_fields <- c("recipe", "resolutions", "components", "stage")

# `found` has the shared fields, the `problem` and the user's `call`.
fit_resolution <- function(found, G, settings, call) {
  fit <- (if (found$recipe$kind == "table") fit_table else fit_wide)(found, G, settings, call)
  fit$stability <- found$stage$stability[, as.character(G)]
  structure(c(unclass(fit), found[shared_fields]), class = c("mfabiclustAuto", "mfabiclust"))
}

#' Move to another resolution
#'
#' Classes nest, so a fit of [mfabiclustAuto()] keeps the clusters at every `G` that it tried.
#' `plot(fit, "resolutions")` shows them, and `update()` moves to one without the data being
#' given again.
#'
#' @param object A result of [mfabiclustAuto()].
#' @param G One of the numbers of clusters that were tried. `NULL` goes back to the best.
#' @param ... Other arguments of [mfabiclustAuto()] to change. With any, the whole call is run
#'   again, so its data must still be at hand.
#' @inheritParams mfabiclustAuto
#' @return A fit like `object`, at that resolution.
#' @examples
#' set.seed(1)
#' fit <- mfabiclustAuto(iris[1:4], G = 2:4)
#' table(fit$classification, update(fit, G = 4)$classification)
#' @importFrom stats update
#' @export
update.mfabiclustAuto <- function(object, G = NULL, ...,
                                  threads = getOption("mfabiclust.threads", 2L),
                                  verbose = interactive()) {
  call <- rlang::current_env()
  if (...length() > 0) {
    changes <- as.list(match.call())[-(1:2)]
    if (!all(nzchar(rlang::names2(changes)))) check_options(list(...))
    return(eval(rlang::call_modify(object$call, !!!changes), parent.frame()))
  }
  settings <- check_run_settings(list(threads = threads, verbose = verbose), call)
  G <- check_count(G %||% object$stage$chosen, "G", call)
  tried <- as.integer(colnames(object$resolutions$classification))
  if (!G %in% tried) {
    abort(
      c(
        "{.arg G} must be one of the fit's resolutions, {describe_range(tried)}, not {G}.",
        i = "For others, give them to {.fn mfabiclustAuto} as {.arg G}."
      ),
      "argument"
    )
  }
  fields <- c("data", "excluded", "copyOf", "weights", "class", "columnClass", origin_fields)
  found <- unclass(object)[c(shared_fields, "call")]
  found$problem <- unclass(object)[intersect(fields, names(object))]
  fit <- fit_resolution(found, G, settings, call)
  fit$resolutions$reason <- moved_reason(object, G)
  fit
}

origin_fields <- c("assay", "numbered", "repeats")

moved_reason <- function(fit, G) {
  if (G == fit$stage$chosen) {
    fit$stage$reason
  } else {
    paste0("G = ", G, " was asked for; the automatic choice is G = ", fit$stage$chosen, ".")
  }
}

#' @export
print.mfabiclustAuto <- function(x, ...) {
  sizes <- tabulate(x$classification, x$G)
  lines <- c(
    paste0(
      "'mfabiclustAuto' fit: ", format_count(x$n), " samples in ",
      if (x$G == 1) "1 cluster" else paste0(x$G, " clusters (", toString(sizes), ")")
    ),
    "", format(x$recipe), x$resolutions$reason,
    if (x$recipe$kind == "wide") {
      "The samples were clustered by separation, not by the likelihood, and then held. So `loglik`
       and `bic` are given the clusters, and `z` is from a discriminant on principal components."
    },
    paste0("Model ", describe_candidate(x), ", chosen by ", x$criterion, " (larger is better)."),
    "", "See summary(), plot(), clusterMarkers(), geneModules() and update(fit, G = )."
  )
  writeLines(strwrap(lines, exdent = 2))
  invisible(x)
}
