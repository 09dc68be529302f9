#' Classify raw new samples
#'
#' Sends new samples through the recipe of [mfabiclustAuto()], and puts each in a cluster and in its
#' [subtypes()]. No sample affects another, so they may come one at a time, unless they are
#' aligned.
#'
#' Every sample gets a cluster, however foreign it is. So a sample is marked as `atypical` if it is
#' farther from its cluster's mean than the cluster's own samples are, or has less of what sets the
#' cluster apart, by three robust standard deviations.
#'
#' @section Lacking variables:
#' A message says how many of the fit's variables are lacking, and samples are placed by the rest.
#' There is a warning if the fitted samples themselves could not be placed by those, and an error if
#' less than a tenth is left, or half of a table.
#'
#' @section Another platform or batch:
#' With `align = TRUE`, the cohort is recognised and logged as its own values require, so a fit of
#' arrays can take counts. Each variable is then given the mean and the spread that it has in the
#' fit, allowing for other shares of the clusters. This presumes that the cohort holds a mix of the
#' fitted clusters. What all of its samples have in common is taken for the platform, so a cohort of
#' a single subtype may be split wrongly.
#'
#' Aligning would hide noise and wrong gene names, so the cohort's variables must still correlate as
#' the fitted ones do. There is a warning if less than half of that correlation is left. Below a
#' quarter, every sample is `atypical`, and the clusters are presumed to have their fitted shares.
#'
#' A subtype that is commoner in the cohort keeps its members if its scores there fall into two
#' groups, and a message says so. Without such a gap its share cannot be told from the platform, and
#' comes out near the fitted one.
#'
#' @param object A result of [mfabiclustAuto()].
#' @param newdata Samples as raw as the data of the fit was, in any form that it could have had.
#'   Variables are matched by name, spelt as [mfabiclust-input] allows, and Ensembl and RefSeq IDs
#'   whatever their version. The default is the data that was fitted.
#' @param assay The name or number of a container's assay. The default is the fit's.
#' @param ... Must be empty.
#' @param adjust The new samples' covariates, if the fit had any. The default is the columns of
#'   `newdata` that have their names. A batch that the fit has not seen is an error, unless
#'   it is aligned.
#' @param align Whether `newdata` is a whole cohort, of at least 10 samples, from another platform
#'   or an unseen batch, to be aligned to the fitted data.
#' @return A list of `classification`, `z` and `atypical`, and for wide data the matrices `subtypes`
#'   and `subtypeScores`, which are like `samples` and `scores` in [subtypes()]. A subtype is scored
#'   on those of its genes that a sample has. On the data that was fitted, all but `atypical` are
#'   the stored ones. A table also gets `logDensity`, as in [predict.mfabiclust()], of the prepared
#'   values.
#' @examples
#' set.seed(1)
#' fit <- mfabiclustAuto(iris[-1, 1:4], G = 3)
#' predict(fit, rbind(iris[1, 1:4], giant = 2 * iris[1, 1:4]))
#' @export
predict.mfabiclustAuto <- function(object, newdata = NULL, assay = NULL, ..., adjust = NULL,
                                   align = FALSE) {
  call <- rlang::current_env()
  object <- check_fit(object)
  check_options(list(...))
  align <- check_flag(align, "align", call)
  if (is.null(newdata)) {
    stored <- unclass(object)[c("classification", "z")]
    atypical <- mark_atypical(object, kept_values(object), object$z)
    return(c(stored, atypical, predict_subtypes(object), table_density(object, object$data, call)))
  }
  check_assay_applies(newdata, assay, "newdata", call)
  if (align && !is.null(adjust)) {
    abort(
      c(
        "{.arg adjust} must be left out with {.code align = TRUE}, which takes its place.",
        i = "If the cohort has several batches, predict each on its own."
      ),
      "argument", call
    )
  }
  index <- predicting_index(object)
  values <- follow_recipe(newdata, object, assay, adjust, call, index, align)
  warn_lacking_markers(values, object)
  if (align) predict_cohort(object, values, index, call) else predict_prepared(object, values, call)
}

# For `values` that have been given the fit's means and spreads.
predict_cohort <- function(fit, values, index, call) {
  kept <- correlation_kept(values, fit)
  found <- predict_prepared(fit, settle_shares(values, fit, index, kept, call), call)
  if (min(kept) < foreign_correlation) found$atypical[] <- TRUE
  if (min(kept) < doubtful_correlation) {
    warn_lost_correlation(kept)
    return(found)
  }
  recover_subtypes(found, fit)
}

# For rows that have been through the recipe, with the columns of `predicting_index()`.
predict_prepared <- function(fit, values, call) {
  x <- value_columns(values, seq_len(fit$d))
  z <- cluster_chances(fit, x, call)
  clusters <- list(classification = row_argmax(z), z = z)
  c(clusters, mark_atypical(fit, x, z), predict_subtypes(fit, values), table_density(fit, x, call))
}

# Only where the likelihood chose the clusters is the model a density of the rows.
table_density <- function(fit, x, call) {
  if (!holds_rows(fit)) list(logDensity = score_rows(fit, x, call)$log_density)
}

mark_atypical <- function(fit, x, z) {
  list(atypical = stats::setNames(engine_atypical(fit, x, row_argmax(z)), rownames(x)))
}
