#' Model-based biclustering
#'
#' Clusters the rows of `data` and, inside each row cluster, its columns. `mfabiclust()` fits a
#' grid of mixtures of factor analysers and returns the best; `mfabiclustBIC()` returns the whole
#' grid, from which `mfabiclust(x = grid)` and `summary(grid)` pick without refitting.
#'
#' In row cluster \eqn{k} the covariance is \eqn{\Lambda_k T_k \Lambda_k' + D_k}. Each variable
#' loads on one of \eqn{q_k} factors, which puts it in that *group*; a bicluster is a row cluster
#' with one of its groups. [mfabiclustModelNames()] describes the constraints, and
#' `vignette("models", "mfabiclust")` helps to choose among the options.
#'
#' On large data some fits are cut short. That vignette has a table of these shortcuts, and of how
#' to turn them off.
#'
#' [set.seed()] governs all randomness. The result does not depend on `threads` or `BPPARAM`.
#'
#' @section Cautions:
#' `print()` and `summary()` show the fit's `cautions`. None of them changes the result. Those about
#' the data are also said before the fit begins: a code as a warning, the others as messages.
#'
#' | `kind` | Raised when |
#' | --- | --- |
#' | `"impossible_value"` | A value such as 99 or -999 lies far from all others. |
#' | `"scale"` | The data looks like counts or unlogged intensities, or spreads differ 100-fold. |
#' | `"discrete"` | A variable has at most 10 values, or most rows are heaped on three. |
#' | `"wide"` | There are over 50 variables, and more than rows. |
#' | `"outlier"` | Tails are normal, and a row is far from every other. |
#' | `"misfit"` | Free loadings with correlated factors, or t tails, are far better. |
#'
#' The last comes from quick refits of the chosen code to about 500 rows at most, and needs no more
#' variables than rows, nor than 50. An option that the grid lacked is far better if it raises BIC
#' by 10 with fewer clusters, or makes each row's density half as high again after BIC's charge.
#'
#' @param data A numeric matrix or data frame with observations in rows, or a Bioconductor
#'   container. It is never scaled. See [mfabiclust-input] for all that is accepted, and the limits.
#' @param G The numbers of row clusters to try.
#' @param q The numbers of groups to try: a vector of candidates, or a list of exact vectors with
#'   an entry per row cluster, such as `list(c(5, 7, 5))`. `NULL` tries 1 to 8, and goes on upwards
#'   in growing steps while that helps, to at most twice the rows that share a set of groups.
#' @param modelNames Codes from [mfabiclustModelNames()]. `NULL` is the paper's 16.
#' @param method `"aecm"` is the published algorithm. `"search"` usually finds better fits, is the
#'   choice when variables outnumber rows or rows run to hundreds of thousands, and does not depend
#'   on the order of the columns. It is the default when `loadings` or `factors` need it.
#' @param qSearch How `q` varies between row clusters in the `UU**` models: `"greedy"` changes one
#'   cluster's at a time until none improves, `"exhaustive"` tries every combination as the paper
#'   does, and `"equal"` keeps them equal. With more than four clusters, a greedy step tries only
#'   nearby values. A grid of over a million fits is refused, and so is one whose best fits would
#'   take over 4 GB, unless `options(mfabiclust.maxBytes)` allows more.
#' @param criterion What picks the best fit. As in mclust, larger is better. `"ICL"` also asks for
#'   clusters that are well apart. `"EBIC"` is for many variables, where BIC finds groups in pure
#'   noise: for each set of groups it charges \eqn{2 (d \log q - \log q!)}, twice the log of the
#'   number of ways to form them, in place of \eqn{d \log n}.
#' @param initialization A list that says how the rows start:
#'   * `method`: `"mclust"` (the default), `"kmeans"`, `"hc"` (Ward) or `"random"`. A start that
#'     fails, or has too small a cluster, falls back to another. `"search"` adds k-means and Ward,
#'     and t tails add k-means to mclust.
#'   * `z`: your own labels, or an n-by-G matrix of posteriors. It sets `G`, and is never replaced.
#'   * `nstart`: the number of starts. Beyond the first they are single runs of k-means, or more
#'     random ones.
#'   * `subset`: the rows that the start sees. The default is all, or a random 2,000.
#'
#'   Beyond 50 variables a start sees the leading principal components. mclust's iterations are
#'   capped, and its slowest models, EVE and VVE, are left out where they cannot win.
#' @param control A result of [mfabiclustControl()].
#' @param threads The number of threads, in each worker if `BPPARAM` is given.
#' @param verbose Whether to show a progress bar.
#' @param ... Must be empty.
#' @param assay The name or number of a container's assay.
#' @param BPPARAM A BiocParallel back end over which to spread the grid. The workers need the
#'   package installed.
#' @param loadings `"binary"`, the paper's, makes every loading 1. `"signed"` allows -1 too, so
#'   that a group holds variables that move in opposite directions. `"free"` allows any value, so
#'   that variables need no common scale. Several values are all tried.
#' @param factors `"independent"`, the paper's, or `"correlated"`, which lets groups be correlated.
#'   Both may be tried.
#' @param tails `"normal"`, the paper's, or `"t"`, which makes each cluster multivariate t, with one
#'   \eqn{\nu} for all, estimated between 2.01 and 200. A row far from its cluster then has little
#'   say in the fit, and heavy tails are not covered with more clusters. Both may be tried.
#' @param class Known labels of the rows, `NA` where unknown. Cluster k is the k-th label, in the
#'   order of [factor()].
#' @param columnClass Known groups of the variables, likewise. They hold in every row cluster.
#' @param weights A weight for each row: a row of weight 2 counts as two rows, in BIC too.
#' @param x A result of `mfabiclustBIC()` to pick from. `G`, `modelNames`, `loadings`, `factors`,
#'   `tails` and `criterion` then narrow the choice, among the fits that the grid's own criterion
#'   led to.
#'
#' @return `mfabiclust()` returns a list of class `mfabiclust`. Row clusters come in order of size,
#'   and groups in the order of their first variable, unless `class` or `columnClass` name them.
#'   \describe{
#'   \item{`call`, `data`, `modelName`, `n`, `d`, `G`, `loglik`, `df`, `bic`, `icl`, `z`,
#'     `classification`, `uncertainty`}{As in [mclust::Mclust()].}
#'   \item{`ebic`}{The fit's EBIC.}
#'   \item{`BIC`}{A G-by-model matrix: the best BIC over `q`, or `NA` where nothing was fitted.}
#'   \item{`q`}{The number of groups in each row cluster.}
#'   \item{`columnClassification`}{A d-by-G matrix: each variable's group in each row cluster.}
#'   \item{`parameters`}{`pro`, `mean` (d-by-G), `nu` (`Inf` for normal tails) and `variance`, a
#'     list of `loadings` (d-by-G), `T` (a matrix for each row cluster) and `D` (d-by-G).}
#'   \item{`tailWeights`}{Each row's expected weight in the estimates: about 1 for a usual row and
#'     near 0 for an outlier. With normal tails all are 1.}
#'   \item{`fits`}{A data frame with a row for each fit tried. Its `status` is `"converged"` or
#'     says why not. A fit that failed or collapsed has no BIC. For one that was
#'     `"dropped"` as hopeless, the BIC is a lower bound. The best at each `G` is never dropped.}
#'   \item{`trace`, `converged`}{The log-likelihood after each iteration, and whether it settled.}
#'   \item{`cautions`}{A data frame of doubts, with their `kind` and `message`; see above.}
#'   \item{`starts`}{A data frame of the starts used at each `G`, and the reason for any fallback.}
#'   \item{`excluded`}{The `rows` and `columns` that were set aside. All other fields describe
#'     those that were used.}
#'   \item{`copyOf`}{For each column, the column of which it is an exact copy, or `NA`. Copies
#'     take no part in the likelihood.}
#'   \item{`method`, `criterion`, `loadings`, `factors`, `tails`, `control`, `weights`, `class`,
#'     `columnClass`}{The settings of the fit.}
#'   \item{`assay`, `numbered`, `repeats`}{Where they apply: the container's assay, and what helps
#'     to match later data with the fit's rows and columns.}
#'   \item{`formatVersion`}{1. A fit saved with [saveRDS()] opens in every later version.}
#'   }
#'
#'   `mfabiclustBIC()` returns the matrix `BIC` with class `mfabiclustBIC`. Its attribute `fits` is
#'   the data frame above. Printing marks the cells that were dropped.
#' @references Tu, W. and Subedi, S. (2020). A family of mixture models for biclustering.
#'   \doi{10.48550/arXiv.2009.05098}
#' @seealso [mfabiclustAuto()] for a raw matrix;
#'   [summary.mfabiclust()], [plot.mfabiclust()], [predict.mfabiclust()], [biclusters()];
#'   [mfabiclustBootstrap()] and [mfabiclustLRT()] for inference.
#' @examplesIf requireNamespace("gclus", quietly = TRUE)
#' data(wine, package = "gclus")
#' x <- scale(wine[-1])
#' set.seed(1)
#' fit <- mfabiclust(x, G = 1:4)
#' summary(fit)
#' table(wine$Class, fit$classification)
#'
#' grid <- mfabiclustBIC(x, G = 2:4, modelNames = "CUUU", loadings = c("binary", "signed"))
#' grid
#' mfabiclust(x = grid, G = 3)
#' @export
mfabiclust <- function(data, G = 1:9, q = NULL, modelNames = NULL,
                       method = c("aecm", "search"), qSearch = c("greedy", "exhaustive", "equal"),
                       criterion = c("BIC", "ICL", "EBIC"), initialization = list(),
                       control = mfabiclustControl(),
                       threads = getOption("mfabiclust.threads", 2L), verbose = interactive(), ...,
                       assay = NULL, BPPARAM = NULL, loadings = "binary", factors = "independent",
                       class = NULL, columnClass = NULL, weights = NULL, x = NULL,
                       tails = "normal") {
  call <- rlang::current_env()
  arguments <- collect_arguments(call)
  grid <- if (is.null(x)) build_grid(arguments, call) else narrow_grid(x, arguments, call)
  fit <- best_fit(grid, match.call(), call)
  fit$cautions <- fit_cautions(fit, check_threads(threads, call))
  fit
}

#' @rdname mfabiclust
#' @export
mfabiclustBIC <- function(data, G = 1:9, q = NULL, modelNames = NULL,
                          method = c("aecm", "search"),
                          qSearch = c("greedy", "exhaustive", "equal"),
                          criterion = c("BIC", "ICL", "EBIC"), initialization = list(),
                          control = mfabiclustControl(),
                          threads = getOption("mfabiclust.threads", 2L), verbose = interactive(),
                          ..., assay = NULL, BPPARAM = NULL, loadings = "binary",
                          factors = "independent", class = NULL, columnClass = NULL,
                          weights = NULL, tails = "normal") {
  call <- rlang::current_env()
  build_grid(collect_arguments(call), call)
}

build_grid <- function(arguments, call) {
  settings <- check_settings(arguments, call)
  problem <- new_problem(arguments, settings, call)
  problem$cautions <- input_cautions(problem, settings)
  announce_cautions(problem$cautions)
  plan <- plan_grid(problem, settings, call)
  fitted <- start_and_run(problem, settings, plan, call)
  new_grid(collect_fits(plan, fitted$results, problem), fitted$starts, problem, settings, call)
}

# The part of a grid that the user's arguments ask for.
narrow_grid <- function(grid, arguments, call) {
  if (!inherits(grid, "mfabiclustBIC")) {
    abort(
      c(
        "{.arg x} must be a result of {.fn mfabiclustBIC}, not {describe_value(grid)}.",
        i = "The data goes in {.arg data}."
      ),
      "argument", call
    )
  }
  check_grid(grid, call)
  given <- arguments$given
  columns <- c(G = "G", modelNames = "modelName", rlang::set_names(option_fields))
  narrowing <- intersect(names(columns), given)
  refitting <- setdiff(given, c(narrowing, "criterion", "x", "data", "assay", "verbose", "threads"))
  if (length(refitting) > 0) {
    abort("{.arg {refitting}} cannot apply to {.arg x}, which is fitted already.", "argument", call)
  }
  parts <- attributes(grid)
  parts$fits <- with_tails(parts$fits)
  if ("data" %in% given) check_same_data(arguments, parts$origin$problem$data, call)
  wanted <- rlang::set_names(check_candidates(arguments, call), columns)[columns[narrowing]]
  matches <- Map(`%in%`, parts$fits[names(wanted)], wanted)
  parts <- some_fits(parts, which(Reduce(`&`, matches, rep(TRUE, nrow(parts$fits)))))
  if (length(parts$winners) == 0) {
    abort("The grid has no fit with the given {.arg {narrowing}}.", "fit", call)
  }
  criterion <- parts$criterion
  if ("criterion" %in% given) criterion <- check_criterion(arguments$criterion, call)
  check_scored(parts$fits, criterion, call)
  grid_object(parts$fits, parts$winners, criterion, parts$origin)
}

check_scored <- function(fits, criterion, call) {
  if (!tolower(criterion) %in% names(fits)) {
    abort(
      c(
        "{.arg x} was saved by a version without {criterion}, and lacks the fits that it picks.",
        i = "Fit the grid again with {.code criterion = \"{criterion}\"}."
      ),
      "argument", call
    )
  }
}

check_same_data <- function(arguments, fitted, call) {
  given <- suppressWarnings(suppressMessages(prepare_data(arguments$data, arguments$assay, call)))
  if (!identical(c(given$x), c(fitted))) {
    abort(
      c(
        "{.arg data} is not the data that {.arg x} was fitted to.",
        i = "Leave {.arg data} out, or use {.fn predict} for new rows."
      ),
      "data", call
    )
  }
}
