test_that("95% intervals for the means cover the truth about as often", {
  covered <- function(seed) {
    set <- planted(300, 6, G = 2, q = 2, seed = seed)
    fit <- small_fit(set$x, modelNames = "CUUU", initialization = list(z = set$class))
    ends <- summary(withr::with_seed(seed, mfabiclustBootstrap(fit, 200)), what = "ci")$mean
    truth <- t(set$means[2:1, ])
    mean(ends[1, , ] < truth & truth < ends[2, , ])
  }
  coverage <- mean(vapply(1:60, covered, 0))
  expect_gte(coverage, 0.90)
  expect_lte(coverage, 0.98)
})

for (method in both_methods) {
  test_that(paste(method, "gives textbook standard errors for well-separated clusters"), {
    fit <- small_fit(two_clusters(1000), method)
    bootstrap <- withr::with_seed(1, mfabiclustBootstrap(fit, 400))
    errors <- summary(bootstrap)
    variances <- apply(clusterCovariance(fit), 3, diag)
    expect_equal(errors$pro, rep(sqrt(0.6 * 0.4 / 1000), 2), tolerance = 0.1)
    expect_equal(errors$mean, sqrt(variances / rep(c(600, 400), each = 6)), tolerance = 0.1)
    expect_true(all(bootstrap$rowStability == 1, bootstrap$columnStability == 1))
    expect_output(print(bootstrap), "1000 of 1000")
    expect_output(print(summary(bootstrap, what = "ci")), "95% intervals")
  })
}

test_that("rows between clusters are the unstable ones, on any number of threads", {
  fit <- small_fit(two_clusters(200, gap = 1.5), "search", loadings = "signed")
  expect_gt(ari(fit$classification, two_labels(200)), 0.5)
  runs <- lapply(1:2, function(threads) {
    withr::with_seed(1, mfabiclustBootstrap(fit, 100, threads))
  })
  expect_identical(runs[[1]], runs[[2]])
  expect_lt(cor(runs[[1]]$rowStability, fit$uncertainty), -0.7)
})
