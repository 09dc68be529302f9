#' Classify new rows, and find their density
#'
#' @param object A result of [mfabiclust()].
#' @param newdata Observations in any form that [mfabiclust()] takes. Columns are matched by name,
#'   and cells may be missing: see [mfabiclust-input]. The default is the data that was fitted.
#' @param assay The name or number of a container's assay. The default is the one that was fitted.
#' @param ... Must be empty.
#' @return A list of:
#'   \describe{
#'   \item{`classification`, `z`}{Each row's most probable cluster, and its probability of each.
#'     Labels that were given as `class` apply only when `newdata` is left out.}
#'   \item{`logDensity`}{The log-density of each row's observed cells under the whole mixture,
#'     whatever its label. Columns that were set aside or are copies take no part. On rows that
#'     were held out, a higher mean shows the better model.}
#'   \item{`class`}{If the fit was given `class`, the clusters as a factor of those labels. It is
#'     `NA` for a row of a further cluster, which has no label.}
#'   }
#' @seealso [logLik.mfabiclust()] for the sum of the log-densities.
#' @examples
#' x <- scale(iris[1:4])
#' held_out <- seq(1, 150, by = 3)
#' fit <- mfabiclust(x[-held_out, ], G = 3, class = iris$Species[-held_out], loadings = "free")
#' new <- predict(fit, x[held_out, ])
#' table(iris$Species[held_out], new$class)
#' mean(new$logDensity)
#' @export
predict.mfabiclust <- function(object, newdata = NULL, assay = NULL, ...) {
  object <- check_fit(object)
  check_options(list(...))
  x <- if (is.null(newdata)) object$data else prepare_newdata(newdata, object, assay)
  scored <- score_rows(object, x)
  z <- if (is.null(newdata)) object$z else scored$z
  result <- list(classification = row_argmax(z), z = z, logDensity = scored$log_density)
  labels <- levels(object$class)
  if (length(labels) > 0) {
    result$class <- stats::setNames(factor(labels[result$classification], labels), rownames(z))
  }
  result
}

# As `engine_predict()`, with the rows' names.
score_rows <- function(fit, x, call = rlang::caller_env()) {
  if (nrow(x) == 0) {
    return(list(z = matrix(0, 0, fit$G), log_density = numeric()))
  }
  scored <- engine_predict(fit, x)
  if (anyNA(scored$z)) {
    abort(
      "The values in {name_places('row', rownames(x), which(is.na(rowSums(scored$z))))} are too far
       from every cluster to compare.",
      "data", call
    )
  }
  rownames(scored$z) <- names(scored$log_density) <- rownames(x)
  scored
}

posterior <- function(fit, x, call = rlang::caller_env()) score_rows(fit, x, call)$z

#' Expected factor scores
#'
#' A group's factor is what its variables have in common, like the eigengene of a gene module. Each
#' row is scored in its own cluster, where scores are centred on zero.
#'
#' @param fit A result of [mfabiclust()].
#' @return A matrix with a row for each row of the fit and a column for each group, `NA` beyond the
#'   number of groups in the row's cluster. Unless the model shares its groups, a column stands for
#'   different variables in different clusters.
#' @examples
#' head(factorScores(mfabiclust(scale(iris[1:4]), G = 3, q = 2)))
#' @export
factorScores <- function(fit) {
  fit <- check_fit(fit)
  scores <- engine_factor_scores(fit)
  scores[is.nan(scores)] <- NA
  `dimnames<-`(scores, list(fitted_names(fit, "rows"), paste0("group", seq_len(ncol(scores)))))
}

#' Fill in missing values
#'
#' Replaces each missing cell by its mean given the row's other cells, under the fitted mixture.
#'
#' @inheritParams factorScores
#' @inheritParams predict.mfabiclust
#' @return The matrix of the rows and columns that the fit uses, with observations in rows and no
#'   missing cell.
#' @examples
#' x <- scale(iris[1:4])
#' x[cbind(1:3, 1:3)] <- NA
#' head(imputeValues(mfabiclust(x, G = 3)), 3)
#' @export
imputeValues <- function(fit, newdata = NULL, assay = NULL) {
  fit <- check_fit(fit)
  x <- if (is.null(newdata)) fit$data else prepare_newdata(newdata, fit, assay)
  incomplete <- which(!stats::complete.cases(x))
  if (length(incomplete) == 0) {
    return(x)
  }
  rows <- x[incomplete, , drop = FALSE]
  filled <- engine_impute(fit, rows)
  # A row with a known label is filled from that cluster alone.
  labels <- if (is.null(newdata)) as.integer(fit$class)[incomplete]
  for (k in unique(labels[!is.na(labels)])) {
    alone <- fit
    alone$parameters$pro <- as.double(seq_len(fit$G) == k)
    filled[labels %in% k, ] <- engine_impute(alone, rows[labels %in% k, , drop = FALSE])
  }
  x[incomplete, ] <- ifelse(is.na(rows), filled[, engine_positions(fit), drop = FALSE], rows)
  x
}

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
