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
  print(round(x[, , drop = FALSE], 1))
  writeLines(c("", paste0("Best models by ", criterion, ":")))
  print_candidates(leading_fits(attr(x, "fits"), criterion, 3), criterion)
  invisible(x)
}

candidate_fields <- c("modelName", "G", "loadings", "factors")

# The best fit of each cell, best first.
leading_fits <- function(fits, criterion, count) {
  fits <- fits[order(-fits[[tolower(criterion)]], na.last = NA), ]
  utils::head(fits[!duplicated(fits[candidate_fields]), ], count)
}

print_candidates <- function(fits, criterion, best = fits[[tolower(criterion)]][1]) {
  scores <- fits[[tolower(criterion)]]
  table <- cbind(format_score(scores), format_score(scores - best))
  names <- vapply(seq_along(scores), function(i) describe_candidate(fits[i, ]), "")
  print(`dimnames<-`(table, list(names, c(criterion, "difference"))), quote = FALSE, right = TRUE)
}

# `candidate` is a fit, or a row of `fits`.
describe_candidate <- function(candidate) {
  q <- unlist(candidate$q)
  paste(collapse = ", ", c(
    candidate$modelName, paste("G =", candidate$G),
    if (all(q == q[1])) paste("q =", q[1]) else paste0("q = (", toString(q), ")"),
    if (candidate$loadings != "binary") paste(candidate$loadings, "loadings"),
    if (candidate$factors != "independent") paste(candidate$factors, "factors")
  ))
}

format_score <- function(score) formatC(score, format = "f", digits = 1)

# A matrix of estimates under a title, with numbered columns.
print_block <- function(title, values, most = 50) {
  writeLines(c("", paste0(title, ":")))
  colnames(values) <- seq_len(ncol(values))
  print(utils::head(values, c(most, most)), digits = 3, quote = FALSE, right = TRUE, na.print = "")
  if (nrow(values) > most) writeLines(paste("and", format_count(nrow(values) - most), "more"))
}
