# A table from geneModules(), perhaps filtered or edited, as the members of each module.

# A row for each distinct variable of each module, hubs first: `module`, `column` of `fit$data`,
# `name` and `correlation`. A module that several clusters have takes the members of them all, and
# those that it has most often lead.
module_members <- function(fit, modules, call = rlang::caller_env()) {
  check_module_table(modules, call)
  modules <- modules[!is.na(modules$module), , drop = FALSE]
  labels <- tidy_labels(fit, "columns")
  column <- match(modules$index, labels$index)
  strangers <- which(is.na(column) | labels$name[column] != modules$name)
  if (length(strangers) > 0) {
    abort(c(
      "{.arg modules} has {name_places('variable', as.character(modules$name), strangers)}, which
       the fit does not have at that {.field index}.",
      i = "It must come from {.fn geneModules} on the same data."
    ), "argument", call)
  }
  # A copy stands in for its twin only where that is absent.
  pair <- paste(modules$module, twins(fit$copyOf)[column])
  counted <- !duplicated(paste(pair, modules[["cluster"]]))
  support <- tapply(abs(modules$correlation) * counted, pair, sum)[pair]
  sorted <- order(modules$module, -support, -abs(modules$correlation))
  sorted <- sorted[!duplicated(pair[sorted])]
  data.frame(
    module = modules$module[sorted], column = column[sorted], name = labels$name[column[sorted]],
    correlation = modules$correlation[sorted]
  )
}

check_module_table <- function(modules, call) {
  if (!is.data.frame(modules)) {
    abort_expected(modules, "a data frame from `geneModules()`", "modules", call)
  }
  absent <- setdiff(c("name", "index", "module", "correlation"), names(modules))
  if (length(absent) > 0) {
    abort(c(
      "{.arg modules} lacks the column{?s} {.field {absent}}.",
      i = "Pass the result of {.fn geneModules}, or some of its rows."
    ), "argument", call)
  }
  if (!is.numeric(modules$correlation) || anyNA(modules$correlation[!is.na(modules$module)])) {
    abort(
      "{.arg modules} must give each member of a module a {.field correlation}, for its sign.",
      "argument", call
    )
  }
}

# A list with an element for each module, in their order.
by_module <- function(values, members) {
  unname(split(values, match(members$module, unique(members$module))))
}

# As the engine takes them: columns, negative for members that run against their module.
signed_members <- function(members) {
  by_module(members$column * (1L - 2L * (members$correlation < 0)), members)
}

# A row for each module. `tightness` is the mean over the clusters, weighted by their sizes.
tidy_modules <- function(fit, members, call) {
  tightness <- member_tightness(fit, members, call = call)
  names <- by_module(members$name, members)
  clusters <- by_module(tightness, tightness)
  average <- function(rows) stats::weighted.mean(rows$tightness, rows$n - 1, na.rm = TRUE)
  list2DF(list(
    module = unique(members$module), size = lengths(names), hub = vapply(names, `[`, "", 1),
    tightness = vapply(clusters, average, 0),
    specificTo = I(lapply(clusters, function(rows) rows$cluster[rows$specific])),
    members = I(names)
  ))
}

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
  x <- kept_values(fit)
  if (!is.null(newdata)) x <- prepare_newdata(newdata, fit, assay, call, adjust)
  member_scores(fit, module_members(fit, modules, call), x, threads, call)
}

member_scores <- function(fit, members, x = kept_values(fit),
                          threads = getOption("mfabiclust.threads", 2L),
                          call = rlang::caller_env()) {
  scores <- engine_module_scores(fit, x, signed_members(members), threads, call)
  scores[is.nan(scores)] <- NA
  `dimnames<-`(scores, list(rownames(x), sprintf("module%s", unique(members$module))))
}

#' How tightly each module holds together in each cluster
#'
#' Finds the pathway that is coordinated in one subtype and not in another. A module's tightness in
#' a cluster is the mean correlation between its members over that cluster's samples. It says
#' nothing of their level: for that, see [moduleScores()].
#'
#' A few samples can look tight or loose by chance, so a module is `specific` to a cluster only if
#' both of these hold.
#'
#' * It is tighter there than in the other clusters by an F test, at 5% over all the modules and
#'   clusters together. The test and the intervals allow for heavy tails in the module's score.
#' * Even without the cluster's most extreme sample, its tightness is at least 0.05 and at least
#'   twice that of the other clusters.
#'
#' A module can be specific to several clusters. The intervals take the modules and the clusters as
#' given: the members were chosen for correlating, which lifts the estimates a little, and a cluster
#' that holds two kinds of sample makes their markers look coordinated.
#'
#' @inheritParams moduleScores
#' @return A data frame with a row for each `module` and `cluster`: `n`, the cluster's samples;
#'   `tightness`, with the 95% interval from `lower` to `upper`; `elsewhere`, its mean over the
#'   other clusters, weighted by their sizes; and `specific`. A cluster of fewer than four samples
#'   has `NA`, and a variable that is constant in a cluster counts as uncorrelated there.
#' @seealso `plot(fit, "tightness")` in [plot.mfabiclustAuto()].
#' @examples
#' set.seed(1)
#' subtype <- rep(1:2, each = 40)
#' x <- matrix(rnorm(80 * 30), 80)
#' x[, 1:10] <- x[, 1:10] + rnorm(80)
#' x[, 11:18] <- x[, 11:18] + rnorm(80) * (subtype == 2)
#' fit <- mfabiclust(x, G = 2, q = 3, modelNames = "CUUU", class = subtype)
#' moduleTightness(fit)
#' @export
moduleTightness <- function(fit, modules = geneModules(fit, threads = threads),
                            threads = getOption("mfabiclust.threads", 2L)) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  member_tightness(fit, module_members(fit, modules, call), threads, call)
}

member_tightness <- function(fit, members, threads = getOption("mfabiclust.threads", 2L),
                             call = rlang::caller_env()) {
  modules <- unique(members$module)
  cluster <- rep(seq_len(fit$G), length(modules))
  data.frame(
    module = rep(modules, each = fit$G), cluster = cluster,
    n = tabulate(fit$classification, fit$G)[cluster],
    engine_module_tightness(fit, signed_members(members), threads, call)
  )
}

# The members of the modules that go with a fit, or NULL: an ordinary fit has them only if asked.
carried_members <- function(fit, modules, call) {
  if (!is.null(modules) || is_auto(fit)) module_members(fit, modules %||% geneModules(fit), call)
}
