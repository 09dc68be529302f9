#' Summarise a biclustering
#'
#' Shows the chosen model, its runners-up, the sizes of the row clusters and their groups of
#' variables. Long lists are cut short; [biclusters()] has them in full.
#'
#' @param object A result of [mfabiclust()], or of [mfabiclustBIC()] to pick one from.
#' @param parameters Whether to show the estimates too.
#' @param ... For a grid, arguments with which [mfabiclust()] narrows its choice, such as `G`.
#'   Otherwise it must be empty.
#' @return A list of class `summary.mfabiclust`: the fit's fields that describe the model and its
#'   clusters, with `sizes`, `runnersUp`, `biclusters` and `notes`.
#' @examples
#' summary(mfabiclust(scale(iris[1:4]), G = 1:4), parameters = TRUE)
#' @export
summary.mfabiclust <- function(object, parameters = FALSE, ...) {
  check_options(list(...))
  fields <- c(
    "modelName", "n", "d", "G", "q", "loglik", "df", "bic", "icl", "loadings", "factors", "method",
    "criterion", "parameters", "classification", "columnClassification"
  )
  leaders <- leading_fits(object$fits, object$criterion, 4)
  is_chosen <- Reduce(`&`, Map(`==`, leaders[cell_fields], unclass(object)[cell_fields]))
  sizes <- tabulate(object$classification, object$G)
  names(sizes) <- replace(seq_len(object$G), seq_len(nlevels(object$class)), levels(object$class))
  structure(
    c(unclass(object)[fields], list(
      sizes = sizes, runnersUp = utils::head(leaders[!is_chosen, ], 3),
      biclusters = tidy_biclusters(object), notes = summary_notes(object),
      printParameters = check_flag(parameters, "parameters", rlang::current_env())
    )),
    class = "summary.mfabiclust"
  )
}

#' @rdname summary.mfabiclust
#' @export
summary.mfabiclustBIC <- function(object, parameters = FALSE, ...) {
  summary(mfabiclust(x = object, ...), parameters = parameters)
}

summary_notes <- function(fit) {
  tried <- fit$fits[!startsWith(fit$fits$status, "skipped"), ]
  is_top <- function(value, values) value == max(values) && value > min(values)
  start <- fit$starts[fit$starts$G == fit$G & !is.na(fit$starts$fallback), ]
  aside <- vapply(fit$excluded, nrow, 0L)
  c(
    if (is_top(fit$G, fit$fits$G)) "The best G is the largest tried. A larger one may be better.",
    if (is_top(max(fit$q), unlist(tried$q)) && max(fit$q) < group_limits(fit)[2]) {
      "The best q is the highest tried. `q = NULL` goes on upwards as far as it helps."
    },
    if (!fit$converged) "The fit has not converged.",
    if (anyNA(tried$bic)) {
      paste(sum(is.na(tried$bic)), "of", nrow(tried), "fits failed or collapsed; see `fits`.")
    },
    sprintf("The rows started from %s, as %s.", start$method, start$fallback),
    if (any(aside > 0)) {
      cli::pluralize("Set aside: {aside[[1]]} row{?s} and {aside[[2]]} column{?s}; see `excluded`.")
    }
  )
}

#' @export
print.summary.mfabiclust <- function(x, ...) {
  writeLines(c(
    paste0("Biclustering by a mixture of factor analysers (method \"", x$method, "\")"), "",
    paste("Model", describe_candidate(x)), paste0("(", describe_model(x$modelName), ")"), ""
  ))
  scores <- list(format_score(x$loglik), x$n, x$d, x$df, format_score(x$bic), format_score(x$icl))
  names(scores) <- c("log-likelihood", "n", "d", "df", "BIC", "ICL")
  print(list2DF(scores), row.names = FALSE)
  if (nrow(x$runnersUp) > 0) {
    writeLines(c("", "Runners-up:"))
    print_candidates(x$runnersUp, x$criterion, x[[tolower(x$criterion)]])
  }
  writeLines(c("", "Rows in each cluster:"))
  print(x$sizes)
  print_groups(x)
  if (x$printParameters) print_parameters(x)
  if (length(x$notes) > 0) writeLines(c("", strwrap(paste("Note:", x$notes), exdent = 2)))
  invisible(x)
}

print_groups <- function(x, most = 12) {
  shared <- x$G > 1 && startsWith(x$modelName, "C")
  for (k in if (shared) 1 else seq_len(x$G)) {
    groups <- x$biclusters[x$biclusters$cluster == k, ]
    shown <- utils::head(groups, most)
    members <- mapply(list_members, shown$columns, shown$loadings, x$loadings)
    writeLines(c(
      "", if (shared) "Groups, in every cluster:" else paste0("Groups in cluster ", k, ":"),
      paste0(format(shown$group, width = 3), ": ", members),
      if (nrow(groups) > most) paste("  and", nrow(groups) - most, "more groups")
    ))
  }
}

# As many members as fit on a line, each with its sign or its loading.
list_members <- function(names, values, loadings) {
  labels <- switch(loadings,
    binary = paste0(names),
    signed = paste0(names, ifelse(values < 0, " (-)", "")),
    free = paste0(names, " (", formatC(values, format = "f", digits = 2), ")")
  )
  ends <- cumsum(nchar(labels, "width", allowNA = TRUE) + 2)
  room <- getOption("width") - 5
  all_fit <- isTRUE(max(ends) <= room + 2)
  count <- if (all_fit) length(labels) else max(1, sum(ends <= room - 12, na.rm = TRUE))
  list_some(labels, identity, count, last = ", ")
}

print_parameters <- function(x) {
  variance <- x$parameters$variance
  print_block("Mixing proportions", matrix(x$parameters$pro, 1, dimnames = list("", NULL)))
  print_block("Means", x$parameters$mean)
  if (x$loadings != "binary") print_block("Loadings", variance$loadings)
  if (x$factors == "correlated") {
    Map(print_block, paste("Factor covariances (T) in cluster", seq_len(x$G)), variance$T)
  } else {
    groups <- seq_len(max(x$q))
    diagonals <- vapply(variance$T, function(t) diag(t)[groups], as.double(groups))
    names <- list(paste("group", groups), NULL)
    print_block("Factor variances (T)", matrix(diagonals, ncol = x$G, dimnames = names))
  }
  print_block("Noise variances (D)", variance$D)
}
