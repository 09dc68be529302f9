set <- planted(n = 120, p = 6, G = 2, q = 2)

quick_test <- function(x = set$x, modelName = "CCCC", q = 2, ..., nboot = 39, threads = 1,
                       seed = 1) {
  withr::with_seed(seed, suppressMessages(
    mfabiclustLRT(x, modelName, q, nboot = nboot, threads = threads, ...)
  ))
}

test_that("the tests go on until one is not significant, and stop at the true G", {
  test <- quick_test()
  expect_identical(test$G, 1:2)
  expect_identical(dim(test$boot), c(39L, 2L))
  expect_equal(test$p.value, (1 + colSums(t(t(test$boot) >= test$obs))) / 40)
  expect_equal(test$p.value[1], 1 / 40)
  expect_output(print(test), "1 against 2.*not rejected is 2.*Gaussian")
  expect_identical(quick_test(maxG = 3, nboot = 5)$G, 1:3)
  expect_output(print(quick_test(nboot = 5)), "raise `nboot`")
})

test_that("the statistic is twice the gain of the model's own fits, given the groups", {
  for (tails in c("normal", "t")) {
    options <- list(loadings = "free", tails = tails, columnClass = set$groups, threads = 1)
    loglik <- function(G) do.call(seeded_fit, c(list(set$x, G, 2, "CUUU"), options))$loglik
    test <- do.call(quick_test, c(list(modelName = "CUUU", maxG = 1, nboot = 2), options))
    expect_equal(test$obs, 2 * (loglik(2) - loglik(1)), tolerance = 0.01)
  }
})

test_that("under a true G the p-values are uniform", {
  p <- vapply(1:60, function(seed) {
    quick_test(planted(60, 4, 1, 2, seed = seed)$x, maxG = 1, nboot = 19, seed = seed)$p.value
  }, 0)
  expect_lt(abs(mean(p) - 0.525), 0.1)
  expect_lte(sum(p <= 0.05), 8)
})

test_that("t tails are not counted as clusters when the model has them", {
  x <- planted_heavy(n = 200, p = 6, G = 1, q = 2, nu = 3)$x
  expect_lt(quick_test(x, "CUUC", maxG = 1)$p.value, 0.05)
  expect_gt(quick_test(x, "CUUC", maxG = 1, tails = "t")$p.value, 0.05)
})

test_that("a weight counts as rows, and missing cells and known groups are taken", {
  weights <- rep_len(0:2, 120)
  expect_equal(
    quick_test(weights = weights, nboot = 3), quick_test(set$x[rep(1:120, weights), ], nboot = 3)
  )
  holes <- quick_test(with_holes(set$x), columnClass = set$groups, maxG = 2, nboot = 19)
  expect_identical(holes$p.value > 0.05, c(FALSE, TRUE))
})

test_that("the result depends on neither threads nor workers", {
  expected <- quick_test(nboot = 9, maxG = 2)
  expect_identical(quick_test(nboot = 9, maxG = 2, threads = 2), expected)
  skip_if_not_installed("BiocParallel")
  skip_on_os("windows")
  backend <- BiocParallel::MulticoreParam(2)
  expect_identical(quick_test(nboot = 9, maxG = 2, BPPARAM = backend), expected)
})

test_that("the figure shows each test's replicates and its statistic", {
  test <- quick_test()
  panel <- tests_layout(test, 2)$panels[[1]]
  expect_identical(c(sum(panel$counts), panel$observed), c(39, test$obs[2]))
  withr::local_pdf(NULL)
  expect_identical(plot(test), test)
  expect_error(plot(test, G = 3), "at most 2", class = "mfabiclust_error_argument")
})

test_that("what cannot be tested is refused with its reason", {
  expect_snapshot(error = TRUE, {
    mfabiclustLRT(set$x)
    mfabiclustLRT(set$x, c("CCCC", "UUUU"), 2)
    mfabiclustLRT(set$x, "VVV", 2)
    mfabiclustLRT(set$x, "CCCC", 1:2)
    mfabiclustLRT(set$x, "CCCC", 7)
    mfabiclustLRT(set$x, "CCCC", 2, maxG = 60)
    mfabiclustLRT(set$x, "CCCC", 2, level = 5)
    mfabiclustLRT(set$x, "CCCC", 2, weights = rep(1.5, 120))
    mfabiclustLRT(set$x, "CCCC", 2, nBoot = 9)
  })
})
