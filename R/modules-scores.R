#' Each sample's score on each module
#'
#' A score is the mean of the z-scores of the module's members, with the sign turned for those that
#' run against it. The means and standard deviations are those of all the fitted samples, so the
#' scores show the differences between clusters, and a new sample's score does not depend on the
#' samples that come with it. Missing cells are left out of the mean.
#'
#' @inheritParams geneModules
#' @param newdata New samples, in any form that [predict.mfabiclust()] takes. For a result of
#'   [mfabiclustAuto()] they are raw, and go through its recipe. The default is the fitted samples.
#' @param modules The result of [geneModules()] on this fit, or some of its rows, such as each
#'   module's ten best. A module that several clusters have takes the members of them all.
#' @param assay The name or number of a container's assay.
#' @param adjust The covariates of `newdata`, if the fit was adjusted for any: see
#'   [predict.mfabiclustAuto()].
#' @return A matrix with a row for each sample and the columns `module1`, `module2` and so on. A
#'   sample that lacks all of a module's members has `NA`.
#' @examples
#' x <- scale(mtcars)
#' fit <- mfabiclust(x[-(1:2), ], G = 1, q = 4)
#' head(moduleScores(fit))
#' moduleScores(fit, x[1:2, ])
#' @export
moduleScores <- function(fit, newdata = NULL, modules = geneModules(fit, threads = threads),
                         assay = NULL, adjust = NULL,
                         threads = getOption("mfabiclust.threads", 2L)) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  x <- if (is.null(newdata)) kept_values(fit) else new_rows(newdata, fit, assay, adjust, call)
  member_scores(fit, module_members(fit, modules, call), x, threads, call)
}

# As `prepare_newdata()`, with the covariates that a recipe may need.
new_rows <- function(newdata, fit, assay, adjust, call) {
  if (is.null(adjust)) {
    return(prepare_newdata(newdata, fit, assay, call))
  }
  if (!is_auto(fit)) {
    abort("The fit was not adjusted, so {.arg adjust} must be left out.", "argument", call)
  }
  check_assay_applies(newdata, assay, "newdata", call)
  follow_recipe(newdata, fit, assay, adjust, call)
}

member_scores <- function(fit, members, x = kept_values(fit),
                          threads = getOption("mfabiclust.threads", 2L),
                          call = rlang::caller_env()) {
  scores <- engine_module_scores(fit, x, signed_members(members), threads, call)
  scores[is.nan(scores)] <- NA
  `dimnames<-`(scores, list(rownames(x), sprintf("module%s", unique(members$module))))
}
