both_methods <- c("aecm", "search")

# Two row clusters of unequal size, `gap` noise deviations apart in each of six columns. The
# columns form two groups of three, and all variances of factors and of noise are 1.
two_clusters <- function(n = 100, gap = 8, seed = 1) {
  x <- withr::with_seed(seed, {
    factors <- matrix(stats::rnorm(2 * n), n)
    factors[, rep(1:2, each = 3)] + stats::rnorm(6 * n)
  })
  dimnames(x) <- list(paste0("s", seq_len(n)), letters[1:6])
  x + outer(gap * (two_labels(n) - 1), c(1, -1, 1, -1, 1, -1))
}

two_labels <- function(n = 100) {
  rep(1:2, c(0.6 * n, 0.4 * n))
}

small_fit <- function(data, method = "aecm", G = 2, q = 2, modelNames = "UUUU", ...) {
  withr::with_seed(
    1,
    mfabiclust(data, G = G, q = q, modelNames = modelNames, method = method, verbose = FALSE, ...)
  )
}

# For tests in which the notes about the data are beside the point.
quietly <- function(code) {
  withCallingHandlers(
    code,
    mfabiclust_warning = function(condition) invokeRestart("muffleWarning"),
    mfabiclust_message = function(condition) invokeRestart("muffleMessage")
  )
}

small_grid_fit <- function(data, method) {
  quietly(small_fit(data, method, G = 1:3, q = 1:2, modelNames = c("UUUU", "CCUU", "CCCC")))
}

expect_same_fit <- function(fit, expected, ...) {
  fields <- c("data", "modelName", "G", "q", "loglik", "z", "columnClassification", "parameters")
  testthat::expect_equal(unclass(fit)[fields], unclass(expected)[fields], ...)
}

expect_same_partition <- function(labels, expected) {
  testthat::expect_identical(match(labels, unique(labels)), match(expected, unique(expected)))
}

expect_valid_fit <- function(fit, info = NULL) {
  variance <- fit$parameters$variance
  estimates <- fit$parameters[c("pro", "mean", "variance")]
  numbers <- unlist(c(fit[c("loglik", "bic", "icl", "z", "trace")], estimates))
  holds <- c(
    finite = all(is.finite(numbers)),
    tails = is.finite(fit$parameters$nu) == (fit$tails == "t"),
    no_nan = !any(is.nan(c(fit$BIC, fit$fits$bic, fit$fits$loglik))),
    shapes = all(dim(fit$z) == c(fit$n, fit$G), dim(fit$columnClassification) == c(fit$d, fit$G)),
    posteriors = all(fit$z >= 0, abs(rowSums(fit$z) - 1) < 1e-8),
    variances = all(variance$D > 0, unlist(lapply(variance$T, diag)) >= 0),
    groups = all(fit$columnClassification >= 1, t(fit$columnClassification) <= fit$q),
    rising = all(diff(fit$trace) >= -1e-8 * (1 + abs(fit$trace[-1])))
  )
  testthat::expect_identical(names(holds)[!holds %in% TRUE], character(), info = info)
}

# The noise of `two_clusters()` has variance 1, so a cluster with a variance near 0 has collapsed.
expect_no_collapse <- function(fit) {
  expect_valid_fit(fit)
  variances <- apply(clusterCovariance(fit), 3, diag)
  testthat::expect_gt(min(variances), 1e-3)
  testthat::expect_gte(min(colSums(fit$z)), 1.99)
}

expect_skipped <- function(fit, skipped) {
  expect_valid_fit(fit)
  testthat::expect_true(any(skipped))
  testthat::expect_true(all(is.na(fit$fits$bic[skipped])))
  testthat::expect_false(any(fit$fits$status[skipped] %in% c("converged", "", NA)))
}

expect_read_as <- function(input, plain, ...) {
  for (method in both_methods) {
    fit <- small_fit(input, method, ...)
    expect_same_fit(fit, small_fit(plain, method))
    testthat::expect_equal(predict(fit, input, ...)$z, fit$z)
  }
}

expect_data_error <- function(code, regexp = NULL) {
  testthat::expect_error(quietly(code), regexp, class = "mfabiclust_error_data")
}
