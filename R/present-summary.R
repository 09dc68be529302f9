#' Summarise a biclustering
#'
#' Shows the chosen model, its runners-up, the sizes of the row clusters and their groups of
#' variables. Long lists are cut so that it fits on about one screen, unless `all = TRUE`;
#' [biclusters()] has them as a data frame.
#'
#' @param object A result of [mfabiclust()], or of [mfabiclustBIC()] to pick one from.
#' @param parameters Whether to show the estimates too.
#' @param ... For a grid, arguments with which [mfabiclust()] narrows its choice, such as `G`.
#'   Otherwise it must be empty.
#' @param all Whether to show every group with all its variables, and every estimate.
#' @return A list of class `summary.mfabiclust`: the fit's fields that describe the model and its
#'   clusters, with `sizes`, `runnersUp`, `biclusters`, `notes` and `cautions`.
#' @examples
#' summary(mfabiclust(scale(iris[1:4]), G = 1:4), parameters = TRUE)
#' @export
summary.mfabiclust <- function(object, parameters = FALSE, ..., all = FALSE) {
  object <- check_fit(object)
  check_options(list(...))
  fields <- c(
    "modelName", "n", "d", "G", "q", "loglik", "df", "bic", "icl", option_fields, "method",
    "criterion", "parameters", "classification", "columnClassification"
  )
  leaders <- leading_fits(object$fits, object$criterion, 4)
  is_chosen <- Reduce(`&`, Map(`==`, leaders[candidate_fields], unclass(object)[candidate_fields]))
  sizes <- tabulate(object$classification, object$G)
  names(sizes) <- replace(seq_len(object$G), seq_len(nlevels(object$class)), levels(object$class))
  structure(
    c(unclass(object)[fields], list(
      ebic = object[["ebic"]],
      sizes = sizes, runnersUp = utils::head(leaders[!is_chosen, ], 3),
      biclusters = tidy_biclusters(object), notes = summary_notes(object),
      cautions = object[["cautions"]] %||% no_cautions,
      printParameters = check_flag(parameters, "parameters", rlang::current_env()),
      printAll = check_flag(all, "all", rlang::current_env())
    )),
    class = "summary.mfabiclust"
  )
}

#' @rdname summary.mfabiclust
#' @export
summary.mfabiclustBIC <- function(object, parameters = FALSE, ..., all = FALSE) {
  summary(mfabiclust(x = object, ...), parameters = parameters, all = all)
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
    if (groups_are_chance(fit)) {
      "By EBIC these groups are no better than chance. For wide data try `mfabiclustAuto()`."
    },
    if (!fit$converged) "The fit has not converged.",
    if (anyNA(tried$bic)) {
      paste(sum(is.na(tried$bic)), "of", nrow(tried), "fits failed or collapsed; see `fits`.")
    },
    sprintf("The rows started from %s, as %s.", start$method, start$fallback),
    if (any(aside > 0)) {
      counts <- count_of(aside, c("row", "column"))
      sprintf("Set aside: %s and %s; see `excluded`.", counts[1], counts[2])
    }
  )
}

groups_are_chance <- function(fit) {
  is_open <- fit$d > fit$n && max(fit$q) > 1 && is.null(fit$columnClass)
  is_open && !is.null(fit[["ebic"]]) && isTRUE(engine_ungrouped(fit)$ebic >= fit$ebic)
}

#' @export
print.summary.mfabiclust <- function(x, ...) {
  writeLines(c(
    paste0("Biclustering by a mixture of factor analysers (method \"", x$method, "\")"), "",
    paste("Model", describe_candidate(x)), paste0("(", describe_model(x$modelName), ")"), ""
  ))
  scores <- list(format_score(x$loglik), x$n, x$d, x$df, format_score(x$bic), format_score(x$icl))
  names(scores) <- c("log-likelihood", "n", "d", "df", "BIC", "ICL")
  if (!is.null(x[["ebic"]])) scores$EBIC <- format_score(x$ebic)
  if (identical(x[["tails"]], "t")) scores$nu <- format_score(x$parameters$nu)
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
  writeLines(strwrap(caution_lines(x[["cautions"]] %||% no_cautions), exdent = 2))
  invisible(x)
}

# The lines that the groups and their headings may take, so that the summary fits on one screen.
group_lines <- 20

print_groups <- function(x) {
  shared <- x$G > 1 && startsWith(x$modelName, "C")
  clusters <- if (shared) 1 else seq_len(x$G)
  whole <- isTRUE(x[["printAll"]])
  shown <- if (whole) clusters else utils::head(clusters, group_lines %/% 4)
  # Each cluster has a blank line and a heading.
  room <- if (whole) Inf else group_lines %/% length(shown) - 2
  for (k in shown) {
    writeLines(c(
      "", if (shared) "Groups, in every cluster:" else paste0("Groups in cluster ", k, ":"),
      describe_groups(x$biclusters[x$biclusters$cluster == k, ], x$loadings, room)
    ))
  }
  if (length(shown) < length(clusters) || any(x$q[shown] > room)) {
    writeLines(c("", "`summary(all = TRUE)` shows every group of every cluster."))
  }
}

# At most `room` lines. With no limit, a group takes as many lines as it needs.
describe_groups <- function(groups, loadings, room) {
  shown <- if (nrow(groups) > room) utils::head(groups, room - 1) else groups
  labels <- Map(member_labels, shown$columns, shown$loadings, loadings)
  members <- vapply(labels, if (is.finite(room)) fit_on_line else wrap_labels, "")
  c(
    paste0(format(shown$group, width = 3), ": ", members),
    if (nrow(groups) > room) paste("  and", nrow(groups) - nrow(shown), "more groups")
  )
}

# The variables' names, each with its sign or its loading.
member_labels <- function(names, values, loadings) {
  switch(loadings,
    binary = paste0(names),
    signed = paste0(names, ifelse(values < 0, " (-)", "")),
    free = paste0(names, " (", formatC(values, format = "f", digits = 2), ")")
  )
}

fit_on_line <- function(labels) {
  ends <- cumsum(nchar(labels, "width", allowNA = TRUE) + 2)
  room <- getOption("width") - 5
  all_fit <- isTRUE(max(ends) <= room + 2)
  count <- if (all_fit) length(labels) else max(1, sum(ends <= room - 12, na.rm = TRUE))
  list_some(labels, identity, count, last = ", ")
}

wrap_labels <- function(labels) {
  paste(strwrap(toString(labels), getOption("width") - 5), collapse = "\n     ")
}

print_parameters <- function(x) {
  most <- if (isTRUE(x[["printAll"]])) .Machine$integer.max else 50
  show <- function(title, values) print_block(title, values, most)
  variance <- x$parameters$variance
  show("Mixing proportions", matrix(x$parameters$pro, 1, dimnames = list("", NULL)))
  show("Means", x$parameters$mean)
  if (x$loadings != "binary") show("Loadings", variance$loadings)
  if (x$factors == "correlated") {
    Map(show, paste("Factor covariances (T) in cluster", seq_len(x$G)), variance$T)
  } else {
    groups <- seq_len(max(x$q))
    diagonals <- vapply(variance$T, function(t) diag(t)[groups], as.double(groups))
    names <- list(paste("group", groups), NULL)
    show("Factor variances (T)", matrix(diagonals, ncol = x$G, dimnames = names))
  }
  show("Noise variances (D)", variance$D)
}
