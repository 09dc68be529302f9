#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' A biclustering as data frames
#'
#' `tidy()` lists the biclusters, rows, variables, modules, markers or subtypes of a fit, `glance()`
#' sums it up in one row, and `augment()` adds each row's cluster to the data.
#'
#' Rows and variables keep your names; where there are none, their positions in the input stand
#' in. `index` is always the position in the input, set-aside rows and columns counted.
#'
#' @param x A result of [mfabiclust()].
#' @param what What a row of the table stands for.
#' @param data The data that was fitted or a sheet about its rows, or a part of either, to which
#'   the clusters are added. Its rows are matched by ID: see [mfabiclust-input]. The default is the
#'   fit's own copy, with `NA` for rows that were set aside and without the columns that were.
#' @param newdata Other observations to classify, instead of `data`.
#' @param assay The assay to take if `data` or `newdata` is a container. The default is the fit's.
#' @param ... Must be empty.
#' @param modules A result of [geneModules()], or `NULL` for its default. The columns and the
#'   augmented data of an ordinary fit have modules only if they are given.
#' @param adjust The covariates of `newdata`, if the fit was adjusted for any: see
#'   [predict.mfabiclustAuto()].
#' @return A data frame.
#'
#' `tidy(what = "biclusters")` has a row for each group of each row cluster: `cluster`, `group`,
#' `nRows`, `nColumns`, `nNegative` (variables with a negative loading), `mean` (of the
#' variables' means), `factorVariance`, `explained` (the mean share of the variables' variance
#' that the factor explains), and the list columns `rows`, `columns` and `loadings`.
#'
#' `tidy(what = "rows")` has a row for each row that was fitted: `name`, `index`, `cluster` and
#' `uncertainty`, with t tails its `tailWeight`, and after [mfabiclustAuto()] its `stability`.
#'
#' `tidy(what = "columns")` has a row for each variable in each row cluster: `name`, `index`,
#' `cluster`, `group`, `loading`, `mean`, `noiseVariance` and `explained`, and with modules its
#' `module` (a factor), `moduleCorrelation` and `moduleRank`, as in [addBiclusters()].
#'
#' `tidy(what = "modules")` has a row for each module: `module`, `size` (copies not counted), `hub`,
#' `tightness` (its mean over the clusters), and the list columns `specificTo` (clusters) and
#' `members`. `"tightness"` and `"markers"` give [moduleTightness()] and [clusterMarkers()].
#'
#' `tidy(what = "subtypes")` is the `table` of [subtypes()], with the names of each subtype's
#' samples and genes in the list columns `rows` and `columns`. `"subtypeGenes"` is its `genes`, and
#' `"subtypeSamples"` has a row for each sample in each `subtype`: `name`, `index`, whether it is a
#' `member`, and its `score`.
#'
#' `glance()` gives `modelName`, `G`, `q` (a list column), `loadings`, `factors`, `method`,
#' `logLik`, `df`, `BIC`, `ICL`, `nobs`, `converged`, `EBIC` (`NA` for a fit saved without it),
#' `tails` and `nu`. As in mclust, a larger BIC is better. After [mfabiclustAuto()] it adds the
#' `scoreName` and `score` by which `G` was chosen, and the mean `stability`.
#'
#' `augment()` gives every row of the data, in its order, with the columns `.cluster` (a factor)
#' and `.uncertainty`. Both are `NA` for a row that was not fitted. The row names of a matrix or
#' a container come first, as `.rownames`. After [mfabiclustAuto()] it adds `.stability`, or for
#' `newdata` whether each sample is `.atypical`. [moduleScores()] follow as `.module1` and so on,
#' and the membership of [subtypes()] as `.subtype1` and so on.
#' @examples
#' fit <- mfabiclust(scale(iris[1:4]), G = 2:3, q = 2, modelNames = "UUUU")
#' tidy(fit)
#' head(tidy(fit, what = "columns"))
#' glance(fit)
#' with(augment(fit, iris), table(Species, .cluster))
#' @export
tidy.mfabiclust <- function(x,
                            what = c(
                              "biclusters", "rows", "columns", "modules", "tightness", "markers",
                              "subtypes", "subtypeGenes", "subtypeSamples"
                            ),
                            ..., modules = NULL) {
  x <- check_fit(x)
  check_options(list(...))
  call <- rlang::current_env()
  switch(match_choice(what, eval(formals(tidy.mfabiclust)$what)),
    biclusters = tidy_biclusters(x),
    rows = tidy_rows(x),
    columns = tidy_variables(x, carried_members(x, modules, call)),
    modules = tidy_modules(x, module_members(x, modules %||% geneModules(x), call), call),
    tightness = moduleTightness(x, modules %||% geneModules(x)),
    markers = clusterMarkers(x),
    subtypes = tidy_subtypes(x),
    subtypeGenes = subtypes(x)$genes,
    subtypeSamples = tidy_subtype_samples(x)
  )
}

tidy_rows <- function(fit) {
  rows <- data.frame(
    tidy_labels(fit, "rows"),
    cluster = unname(fit$classification), uncertainty = unname(fit$uncertainty)
  )
  if (fit$tails == "t") rows$tailWeight <- unname(fit$tailWeights)
  rows$stability <- unname(fit[["stability"]])
  rows
}

tidy_variables <- function(fit, members) {
  columns <- tidy_columns(fit)
  if (is.null(members)) columns else cbind(columns, membership_columns(fit, members))
}

tidy_subtypes <- function(fit) {
  found <- subtypes(fit)
  names <- tidy_labels(fit, "rows")$name
  rows <- lapply(found$table$subtype, function(k) names[found$samples[, k]])
  columns <- unname(split(found$genes$name, found$genes$subtype))
  list2DF(c(found$table, list(rows = I(rows), columns = I(columns))))
}

tidy_subtype_samples <- function(fit) {
  found <- subtypes(fit)
  data.frame(
    subtype = rep(found$table$subtype, each = fit$n),
    lapply(tidy_labels(fit, "rows"), rep, nrow(found$table)),
    member = c(found$samples), score = c(found$scores)
  )
}

#' @rdname tidy.mfabiclust
#' @export
glance.mfabiclust <- function(x, ...) {
  x <- check_fit(x)
  check_options(list(...))
  row <- data.frame(
    modelName = x$modelName, G = x$G, q = I(list(x$q)), loadings = x$loadings, factors = x$factors,
    method = x$method, logLik = x$loglik, df = x$df, BIC = x$bic, ICL = x$icl, nobs = x$n,
    converged = x$converged, EBIC = x[["ebic"]] %||% NA_real_, tails = x$tails,
    nu = x$parameters$nu
  )
  if (is_auto(x)) {
    row$scoreName <- x$resolutions$scoreName
    row$score <- unname(x$resolutions$score[as.character(x$G)])
    row$stability <- mean(x$stability)
  }
  row
}
