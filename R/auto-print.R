#' @export
print.mfabiclustAuto <- function(x, ...) {
  x <- check_fit(x)
  sizes <- tabulate(x$classification, x$G)
  lines <- c(
    paste0(
      "'mfabiclustAuto' fit: ", format_count(x$n), " samples",
      if (!is.null(x[["parent"]])) paste(" of cluster", x$parent$cluster), " in ",
      if (x$G == 1) "1 cluster" else paste0(x$G, " clusters (", toString(sizes), ")")
    ),
    caution_lines(x$cautions), "", format(x$recipe), x$resolutions$reason,
    subtypes_sentence(x$stage$subtypes$table, x$G),
    if (holds_rows(x)) {
      "The samples were clustered by separation, not by the likelihood, and then held. So `loglik`
       and `bic` are given the clusters, and `z` is from a discriminant on principal components."
    },
    paste0("Model ", describe_candidate(x), ", chosen by ", x$criterion, " (larger is better)."),
    "", "See summary(), plot(), subtypes(), clusterMarkers(), geneModules() and update(fit, G = )."
  )
  writeLines(strwrap(lines, exdent = 2))
  invisible(x)
}

holds_rows <- function(fit) partition_method(fit$stage$method)$holds_rows
