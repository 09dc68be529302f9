set <- planted(loadings = "free", factors = "correlated", apart = 1.5)
dimnames(set$x) <- list(paste0("row", 1:240), letters[1:9])
fit <- small_fit(set$x, "search", G = 3, q = 3, loadings = "free", factors = "correlated")

test_that("predict() on the training data gives the stored result", {
  expect_identical(predict(fit, set$x), unclass(fit)[c("classification", "z")])
  expect_identical(predict(fit), predict(fit, set$x))
})

test_that("clusterCovariance() builds the dense matrices", {
  expect_equal(unname(clusterCovariance(fit)[, , 2]), unname(dense_covariance(fit, 2)))
  withr::local_options(mfabiclust.maxBytes = 100)
  expect_error(clusterCovariance(fit), class = "mfabiclust_error_size")
})

test_that("the biclusters tile the data", {
  covered <- 0 * set$x
  for (one in biclusters(fit)) covered[one$rows, one$columns] <- covered[one$rows, one$columns] + 1
  expect_true(all(covered == 1))
})

test_that("factor scores are the regression of the factors on the row", {
  k <- fit$classification[[7]]
  variance <- fit$parameters$variance
  pattern <- diag(3)[fit$columnClassification[, k], ] * variance$loadings[, k]
  whitened <- solve(dense_covariance(fit, k), set$x[7, ] - fit$parameters$mean[, k])
  expect_equal(unname(factorScores(fit)[7, ]), c(variance$T[[k]] %*% t(pattern) %*% whitened))
})

test_that("R's own criteria work from logLik() and nobs()", {
  expect_equal(BIC(fit), -fit$bic)
  expect_equal(AIC(fit), 2 * (fit$df - fit$loglik))
})

test_that("simulate() follows its seed and leaves the generator alone", {
  withr::local_seed(5)
  before <- .Random.seed
  expect_identical(simulate(fit, 2, seed = 1), simulate(fit, 2, seed = 1))
  expect_identical(.Random.seed, before)
  expect_false(identical(simulate(fit), simulate(fit)))
})

test_that("a variable that loads equally on two factors has a split membership", {
  second_choice <- function(seed) {
    withr::local_seed(seed)
    factors <- matrix(rnorm(150), 50)
    x <- cbind(factors[, rep(1:3, each = 5)], rowMeans(factors[, 1:2])) + rnorm(800)
    membership <- columnMembership(small_fit(x, "search", G = 1, q = 3))[[1]]
    expect_equal(rowSums(membership), rep(1, 16))
    apply(membership, 1, function(chances) sort(chances)[2])
  }
  shares <- rowMeans(vapply(1:20, second_choice, numeric(16)))
  expect_gt(shares[16], 0.1)
  expect_lt(max(shares[-16]), 0.03)
})

test_that("printed results are stable", {
  fit <- small_fit(two_clusters(), G = 1:2, q = 1:2, modelNames = c("UUUU", "CCCC"))
  expect_snapshot({
    fit
    summary(fit, parameters = TRUE)
  })
})
