#' Test the number of row clusters
#'
#' Tests one row cluster against two, two against three, and so on, by the likelihood ratio. As in
#' [mclust::mclustBootstrapLRT()], the ratio is compared with those of data sets that are drawn from
#' the smaller fit.
#'
#' **The test counts Gaussian components, which need not be clusters.** One skewed population, or
#' one whose covariance the model cannot follow, needs several components, and the test will say so
#' with a tiny p-value. Heed the cautions of [mfabiclust()] first. With `tails = "t"` the components
#' are t, so heavy tails are not counted, but skew still is.
#'
#' The test keeps its level only if the data and the replicates are fitted alike. So all of them get
#' the same quick starts: k-means, and the other fit of the pair with a cluster split or given up.
#' `obs` can therefore differ from the log-likelihoods of [mfabiclust()]. Where no fit with one more
#' cluster is sound, the statistic is 0. A replicate has the missing cells of the data. The p-values
#' take the model and `q` as given, and known labels of the rows cannot be used.
#'
#' [set.seed()] governs all randomness. The result does not depend on `threads` or `BPPARAM`.
#'
#' @inheritParams mfabiclust
#' @param modelName One code from [mfabiclustModelNames()].
#' @param q The number of groups, in every row cluster.
#' @param maxG The largest `G` to test against `G + 1`. With `NULL` the tests stop at the first that
#'   is not significant, or after 8 against 9.
#' @param nboot The number of replicates of each test.
#' @param level The level of significance.
#' @param method,loadings,factors,tails As in [mfabiclust()], but one value of each.
#' @param columnClass Known groups of the variables, `NA` where unknown.
#' @param weights Whole numbers: a row of weight 2 counts as two rows.
#' @param BPPARAM A BiocParallel back end over which to spread the replicates. The workers need the
#'   package installed.
#' @return A list of class `mfabiclustLRT`:
#'   \describe{
#'   \item{`G`}{The smaller number of clusters in each test.}
#'   \item{`obs`}{Each test's statistic: twice the gain in log-likelihood from one more cluster.}
#'   \item{`boot`}{The replicates' statistics, with a column for each test. One that could not be
#'     fitted is `NA`, and is left out with a warning.}
#'   \item{`p.value`}{The share of the statistics, with the observed one, that are at least `obs`.}
#'   \item{`modelName`, `q`, `method`, `loadings`, `factors`, `tails`, `level`}{The settings.}
#'   }
#' @seealso [plot.mfabiclustLRT()]; [mfabiclustBootstrap()] for the uncertainty of one fit.
#' @examples
#' set.seed(1)
#' test <- mfabiclustLRT(scale(faithful), "UUUU", q = 1, nboot = 99, loadings = "free")
#' test
#' plot(test)
#' @export
mfabiclustLRT <- function(data, modelName, q, maxG = NULL, nboot = 999, level = 0.05, ...,
                          method = c("aecm", "search"), loadings = "binary",
                          factors = "independent", tails = "normal", columnClass = NULL,
                          weights = NULL, control = mfabiclustControl(), assay = NULL,
                          threads = getOption("mfabiclust.threads", 2L), BPPARAM = NULL,
                          verbose = interactive()) {
  call <- rlang::current_env()
  arguments <- collect_arguments(call)
  settings <- check_test(arguments, call)
  problem <- new_problem(arguments, settings, call)
  announce_cautions(input_cautions(problem, settings))
  most <- most_tested(problem, settings, call)
  data <- engine_data(repeat_rows(problem, call), problem$columns)
  tests <- list()
  for (G in seq_len(most)) {
    test <- ratio_test(data, G, settings, call)
    if (is.null(test)) break
    tests[[G]] <- test
    if (is.null(maxG) && test$p > settings$level) break
  }
  new_test(tests, settings)
}

# As mfabiclust() tries up to 9 clusters.
usual_most_tested <- 8L

check_test <- function(arguments, call) {
  lacking <- setdiff(c("modelName", "q"), arguments$given)
  if (length(lacking) > 0) {
    abort(
      c(
        "{.arg {lacking}} must be given, as a test compares two fits of one model.",
        i = "Take {cli::qty(lacking)}{?it/them} from the best fit of {.fn mfabiclust}."
      ),
      "argument", call
    )
  }
  for (arg in c("modelName", option_fields)) {
    value <- arguments[[arg]]
    if (!rlang::is_string(value)) abort_expected(value, "one string", arg, call)
  }
  level <- arguments$level
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) {
    abort_expected(level, "one number between 0 and 1", "level", call)
  }
  # A fit has a `q` for each cluster, which is as good as one if they agree.
  q <- check_count(unique(check_counts(arguments[["q"]], "q", call)), "q", call)
  grid <- list(
    G = 1L, q = q, modelNames = check_model_names(arguments$modelName, call, "modelName"),
    qSearch = "equal", criterion = "BIC", initialization = list()
  )
  c(check_settings(replace(arguments, names(grid), grid), call), list(
    nboot = check_count(arguments$nboot, "nboot", call, most = most_fits), level = level,
    most = if (!is.null(arguments$maxG)) check_count(arguments$maxG, "maxG", call)
  ))
}

# The largest G to test.
most_tested <- function(problem, settings, call) {
  wanted <- settings[["most"]] %||% usual_most_tested
  blocked <- groups_obstacle(settings[["q"]], group_limits(problem)) %||%
    clusters_obstacle((settings[["most"]] %||% 1) + 1, problem)
  if (!is.null(blocked)) {
    remedy <- sub("`G`", "`maxG + 1`", blocked$remedy) # nolint: object_usage.
    abort(c("No test can be made: {blocked$reason}.", i = "{remedy}"), "fit", call)
  }
  min(wanted, most_clusters(problem) - 1)
}

# A replicate is a sample of rows, so the data must be one too.
repeat_rows <- function(problem, call) {
  weights <- problem$weights
  if (is.null(weights)) {
    return(problem)
  }
  if (any(weights %% 1 != 0)) {
    abort(
      c(
        "{.arg weights} must be whole numbers for a test, not {weights[weights %% 1 != 0][1]}.",
        i = "Each replicate is a sample of as many rows as the weights count."
      ),
      "argument", call
    )
  }
  check_size(c(sum(weights), ncol(problem$data)), copied = TRUE, "weights", call)
  rows <- rep(seq_along(weights), weights)
  replace(problem, c("data", "weights"), list(problem$data[rows, , drop = FALSE], NULL))
}

# The test of G against G + 1, or NULL if G clusters cannot be fitted.
ratio_test <- function(data, G, settings, call) {
  null <- c(list(modelName = settings$models, G = G), settings[c("q", option_fields)])
  engine <- c(engine_settings(settings, settings$threads), verbose = settings$verbose)
  observed <- engine_observed_ratio(data, null, engine, call)
  if (is.character(observed)) {
    return(report_untested(G, observed, call))
  }
  null$parameters <- observed$parameters
  null$parameters$T <- lapply(null$parameters$T, as_covariance)
  shares <- spread_work(
    seq_len(settings$nboot), replicate_ratios, list(data = data, null = null), engine,
    settings$backend, call
  )
  shares <- do.call(rbind, shares)
  boot <- shares[order(shares[, "number"]), "statistic"]
  report_failures(rep("no start gave a sound fit", sum(is.na(boot))), length(boot), call)
  p <- mean(c(observed$statistic, boot) >= observed$statistic, na.rm = TRUE)
  list(obs = observed$statistic, boot = unname(boot), p = p)
}

replicate_ratios <- function(numbers, test, engine, call = NULL) {
  statistics <- engine_replicate_ratios(numbers, test$data, test$null, engine, engine$verbose, call)
  cbind(number = numbers, statistic = statistics)
}

report_untested <- function(G, reason, call) {
  advice <- c(x = "{reason}", i = "Try a smaller {.arg q}, or a more constrained model.")
  if (G == 1) abort(c("The model could not be fitted with one cluster.", advice), "fit", call)
  warn(c("The model could not be fitted with {G} clusters, so the tests end.", advice), "fit")
  NULL
}

new_test <- function(tests, settings) {
  part <- function(name) lapply(tests, `[[`, name)
  structure(
    c(
      list(
        G = seq_along(tests), obs = unlist(part("obs")), boot = do.call(cbind, part("boot")),
        p.value = unlist(part("p")), modelName = settings$models
      ),
      settings[c("q", "method", option_fields, "level")]
    ),
    class = "mfabiclustLRT"
  )
}
