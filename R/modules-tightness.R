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
