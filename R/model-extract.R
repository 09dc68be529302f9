#' List the biclusters
#'
#' A bicluster is a row cluster with one of its groups of variables.
#'
#' @param fit A result of [mfabiclust()].
#' @return A list with an element for each bicluster: its `cluster` and `group`, the names of its
#'   `rows` and `columns`, and the columns' `loadings`. Positions in the input stand in for names
#'   where there are none.
#' @seealso [tidy.mfabiclust()] for the same as a data frame.
#' @examples
#' str(biclusters(mfabiclust(scale(USArrests), G = 2, q = 2))[[1]])
#' @export
biclusters <- function(fit) {
  fit <- check_fit(fit)
  table <- tidy_biclusters(fit)[c("cluster", "group", "rows", "columns", "loadings")]
  each <- lapply(seq_len(nrow(table)), function(i) lapply(table, `[[`, i))
  rlang::set_names(each, paste0("cluster", table$cluster, ".group", table$group))
}

#' The covariance matrix of each row cluster
#'
#' Builds the dense matrices, which fitting never needs. An array beyond
#' `getOption("mfabiclust.maxBytes")`, by default 4 GB, is refused.
#'
#' With t tails, \eqn{\Lambda T \Lambda' + D} is a cluster's scale matrix, and the covariance given
#' here is \eqn{\nu / (\nu - 2)} times that.
#'
#' @inheritParams biclusters
#' @return A d-by-d-by-G array.
#' @examples
#' round(clusterCovariance(mfabiclust(scale(iris[1:4]), G = 2, q = 2)), 2)
#' @export
clusterCovariance <- function(fit) {
  fit <- check_fit(fit)
  bytes <- bytes_per_number * fit$d^2 * fit$G
  if (bytes > max_bytes(rlang::current_env())) {
    abort(
      c(
        "The covariances of {format_count(fit$d)} variables would take {format_bytes(bytes)}.",
        i = "{.code fit$parameters$variance} holds their parts. If there is memory to spare, raise
             {.code options(mfabiclust.maxBytes)}."
      ),
      "size"
    )
  }
  names <- fitted_names(fit, "columns")
  covariances <- array(0, c(fit$d, fit$d, fit$G), list(names, names, NULL))
  for (k in seq_len(fit$G)) covariances[, , k] <- fitted_covariance(fit, k, seq_len(fit$d))
  nu <- fit$parameters$nu
  if (is.finite(nu)) covariances * nu / (nu - 2) else covariances
}

# With t tails, the scale matrix.
fitted_covariance <- function(fit, k, columns) {
  variance <- fit$parameters$variance
  groups <- fit$columnClassification[columns, k]
  tcrossprod(variance$loadings[columns, k]) * variance$T[[k]][groups, groups] +
    diag(variance$D[columns, k], length(columns))
}

#' Each variable's probability of each group
#'
#' Shows which variables lie between groups. Each variable is tried in every group while all others
#' stay where they are, and the likelihoods are scaled to add up to 1.
#'
#' The fit's own group is not always the most probable: a group keeps its last variable, and
#' `method = "aecm"` can stop where a move would still help. A group given as `columnClass` has
#' probability 1.
#'
#' @inheritParams biclusters
#' @return A list with a d-by-q matrix for each row cluster.
#' @examples
#' fit <- mfabiclust(scale(mtcars[c(1, 3:7)]), G = 1, q = 2, loadings = "signed")
#' round(columnMembership(fit)[[1]], 2)
#' @export
columnMembership <- function(fit) {
  fit <- check_fit(fit)
  memberships <- engine_column_membership(fit)
  if (is.character(memberships)) {
    abort(c("The memberships could not be found.", x = "{memberships}"), "fit")
  }
  lapply(memberships, function(values) {
    names <- list(fitted_names(fit, "columns"), paste0("group", seq_len(ncol(values))))
    `dimnames<-`(values[engine_positions(fit), , drop = FALSE], names)
  })
}

#' The log-likelihood and the number of rows of a fit
#'
#' [stats::BIC()] and [stats::AIC()] work from these, with R's sign, by which smaller is better.
#' `fit$bic` has mclust's sign, and also charges for signed loadings.
#'
#' @param object A result of [mfabiclust()].
#' @param newdata Rows to score in place of those that were fitted, as for [predict.mfabiclust()].
#'   The value is then the sum of their `logDensity`.
#' @param ... With `newdata`, passed to `predict()`.
#' @return `logLik()` gives an object of class `logLik`. `nobs()` gives the number of rows, or the
#'   sum of their weights.
#' @examples
#' fit <- mfabiclust(scale(iris[1:4]), G = 3)
#' logLik(fit)
#' c(BIC(fit), fit$bic)
#'
#' # Which tails predict other rows better?
#' x <- scale(quakes[1:4])
#' for (tails in c("normal", "t")) {
#'   fit <- mfabiclust(x[1:300, ], G = 2, q = 2, modelNames = "UUUU", tails = tails)
#'   print(logLik(fit, newdata = x[-(1:300), ]))
#' }
#' @export
logLik.mfabiclust <- function(object, newdata = NULL, ...) {
  object <- check_fit(object)
  as_loglik <- function(value, n) structure(value, df = object$df, nobs = n, class = "logLik")
  if (is.null(newdata)) {
    if (...length() > 0) {
      warn("Arguments in {.arg ...} are ignored. New rows go in {.arg newdata}.", "argument")
    }
    return(as_loglik(object$loglik, nobs(object)))
  }
  if (holds_rows(object)) {
    abort(
      c(
        "This fit gives no density for {.arg newdata}, as its clusters were not chosen by their
         likelihood.",
        i = "{.fn predict} marks new samples that are {.field atypical}. For a density, fit the
             prepared values with {.fn mfabiclust}."
      ),
      "argument"
    )
  }
  densities <- stats::predict(object, newdata, ...)$logDensity
  as_loglik(sum(densities), length(densities))
}

#' @rdname logLik.mfabiclust
#' @export
nobs.mfabiclust <- function(object, ...) {
  object <- check_fit(object)
  sum(object[["weights"]] %||% object$n)
}

tidy_labels <- function(fit, margin) {
  index <- input_index(fit, margin)
  list(name = fitted_names(fit, margin) %||% as.character(index), index = index)
}

tidy_columns <- function(fit) {
  variance <- fit$parameters$variance
  data.frame(
    tidy_labels(fit, "columns"),
    cluster = rep(seq_len(fit$G), each = fit$d), group = c(fit$columnClassification),
    loading = c(variance$loadings), mean = c(fit$parameters$mean),
    noiseVariance = c(variance$D), explained = c(explained_share(fit))
  )
}

tidy_biclusters <- function(fit) {
  cluster <- rep(seq_len(fit$G), fit$q)
  bicluster <- factor(bicluster_index(fit), seq_along(cluster))
  by_bicluster <- lapply(tidy_columns(fit), function(column) unname(split(column, bicluster)))
  row_names <- tidy_labels(fit, "rows")$name
  rows <- lapply(cluster_rows(fit), function(rows) row_names[rows])[cluster]
  list2DF(list(
    cluster = cluster, group = sequence(fit$q),
    nRows = lengths(rows), nColumns = lengths(by_bicluster$name),
    nNegative = vapply(by_bicluster$loading, function(loadings) sum(loadings < 0), 0L),
    mean = vapply(by_bicluster$mean, mean, 0), factorVariance = factor_variances(fit),
    explained = vapply(by_bicluster$explained, mean, 0),
    rows = I(rows), columns = I(by_bicluster$name), loadings = I(by_bicluster$loading)
  ))
}
