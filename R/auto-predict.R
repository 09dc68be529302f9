#' Classify raw new samples
#'
#' Sends new samples through the recipe of [mfabiclustAuto()], and puts each in a cluster and in its
#' [subtypes()]. No sample affects another, so they may come one at a time.
#'
#' Every sample gets a cluster, however foreign it is. So a sample is marked as `atypical` if it is
#' farther from its cluster's mean than the cluster's own samples are, or has less of what sets the
#' cluster apart, by three robust standard deviations.
#'
#' @param object A result of [mfabiclustAuto()].
#' @param newdata Samples as raw as the data of the fit was, in any form that it could have had.
#'   Variables are matched by name. Those that the fit kept are needed; the others make a sample's
#'   library size or mean more exact. The default is the data that was fitted.
#' @param assay The name or number of a container's assay. The default is the fit's.
#' @param ... Must be empty.
#' @param adjust The new samples' covariates, if the fit had any. The default is the columns of
#'   `newdata` that have their names. A batch that the fit has not seen is an error.
#' @return A list of `classification`, `z` and `atypical`, and for wide data the matrices `subtypes`
#'   and `subtypeScores`, which are like `samples` and `scores` in [subtypes()]. A subtype is scored
#'   on those of its genes that a sample has. On the data that was fitted, all but `atypical` are the
#'   stored ones.
#' @examples
#' set.seed(1)
#' fit <- mfabiclustAuto(iris[-1, 1:4], G = 3)
#' predict(fit, rbind(iris[1, 1:4], giant = 2 * iris[1, 1:4]))
#' @export
predict.mfabiclustAuto <- function(object, newdata = NULL, assay = NULL, ..., adjust = NULL) {
  call <- rlang::current_env()
  object <- check_fit(object)
  check_options(list(...))
  if (is.null(newdata)) {
    stored <- unclass(object)[c("classification", "z")]
    return(c(stored, mark_atypical(object, kept_values(object), object$z), predict_subtypes(object)))
  }
  check_assay_applies(newdata, assay, "newdata", call)
  values <- follow_recipe(newdata, object, assay, adjust, call, predicting_index(object))
  predict_prepared(object, values, call)
}

# For rows that have been through the recipe, with the columns of `predicting_index()`.
predict_prepared <- function(fit, values, call) {
  x <- value_columns(values, seq_len(fit$d))
  z <- partition_method(fit$stage$method)$posterior(fit, x, call)
  clusters <- list(classification = row_argmax(z), z = z)
  c(clusters, mark_atypical(fit, x, z), predict_subtypes(fit, values))
}

mark_atypical <- function(fit, x, z) {
  list(atypical = stats::setNames(engine_atypical(fit, x, row_argmax(z)), rownames(x)))
}
