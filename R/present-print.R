#' @export
print.mfabiclust <- function(x, ...) {
  x <- check_fit(x)
  shown <- union("BIC", x$criterion)
  scores <- toString(paste(shown, format_score(unlist(x[tolower(shown)]))))
  writeLines(c(
    paste("'mfabiclust' model object:", describe_candidate(x)),
    paste0(
      format_count(x$n), " rows by ", format_count(x$d), " variables; log-likelihood ",
      format_score(x$loglik), ", df ", x$df, ", ", scores
    ),
    paste0("A larger ", paste(shown, collapse = " or "), " is better."),
    strwrap(caution_lines(x[["cautions"]] %||% no_cautions), exdent = 2),
    "", "Available components:"
  ))
  print(names(x))
  invisible(x)
}

#' @export
print.mfabiclustBIC <- function(x, ...) {
  check_grid(x)
  criterion <- attr(x, "criterion")
  writeLines("Bayesian Information Criterion (BIC), the best over q; larger is better:")
  print_scores(x[, , drop = FALSE], dropped_cells(attr(x, "fits")))
  writeLines(c("", paste0("Best models by ", criterion, ":")))
  print_candidates(leading_fits(attr(x, "fits"), criterion, 3), criterion)
  invisible(x)
}

print_scores <- function(scores, is_dropped) {
  if (!any(is_dropped)) {
    return(print(round(scores, 1)))
  }
  scores[] <- paste0(format_score(scores), ifelse(is_dropped, "*", " "))
  print(scores, quote = FALSE, right = TRUE)
  writeLines("* Dropped behind a better fit: a lower bound. Fit that model alone for its own best.")
}

# The best fit of each cell, best first.
leading_fits <- function(fits, criterion, count) {
  fits <- with_tails(fits)[order(-fits[[tolower(criterion)]], na.last = NA), ]
  utils::head(fits[!duplicated(fits[candidate_fields]), ], count)
}

print_candidates <- function(fits, criterion, best = fits[[tolower(criterion)]][1]) {
  scores <- fits[[tolower(criterion)]]
  table <- cbind(format_score(scores), format_score(scores - best))
  names <- vapply(seq_along(scores), function(i) describe_candidate(fits[i, ]), "")
  print(`dimnames<-`(table, list(names, c(criterion, "difference"))), quote = FALSE, right = TRUE)
}

format_score <- function(score) formatC(score, format = "f", digits = 1)

# A matrix of estimates under a title, with numbered columns.
print_block <- function(title, values, most = 50) {
  writeLines(c("", paste0(title, ":")))
  colnames(values) <- seq_len(ncol(values))
  print(utils::head(values, c(most, most)), digits = 3, quote = FALSE, right = TRUE, na.print = "")
  if (nrow(values) > most) writeLines(paste("and", format_count(nrow(values) - most), "more"))
}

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
    caution_lines(x$cautions), "", format(x$recipe), splits_sentence(x$stage$splits),
    uncorrected_sentence(x), x$resolutions$reason,
    support_sentence(x$resolutions[["support"]], x$G),
    subtypes_sentence(judged_table(x$stage$subtypes), x$G),
    paste(c("Model", model_sentences(x)), collapse = " "),
    if (holds_rows(x)) {
      "So `loglik` and `bic` take the clusters as given, and `z` is from a discriminant on principal
       components."
    },
    "", "See summary(), plot(), subtypes(), clusterMarkers(), geneModules() and update(fit, G = )."
  )
  writeLines(strwrap(lines, exdent = 2))
  invisible(x)
}

#' @export
print.mfabiclustSubtypes <- function(x, ...) {
  width <- screen_width()
  table <- judged_table(x)
  gradients <- leading_gradients(replace(x, "table", list(table)))
  rest <- sum(!table$supported) - length(gradients)
  parts <- list(
    strwrap(subtypes_sentence(table), width, exdent = 2),
    subtype_lines(table, attr(x, "shown"), width),
    gradient_lines(table, attr(x, "shown"), gradients, width),
    if (nrow(table) > 0) {
      more <- if (rest > 0) paste0(", with ", count_of(rest, "more unsupported split"))
      paste0("See $samples, $scores, $genes and $table", more, ".")
    }
  )
  writeLines(paragraph_lines(parts))
  invisible(x)
}
