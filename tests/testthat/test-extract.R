set <- planted(loadings = "free", factors = "correlated", apart = 1.5)
dimnames(set$x) <- list(paste0("row", 1:240), letters[1:9])
fit <- small_fit(set$x, "search", G = 3, q = 3, loadings = "free", factors = "correlated")

test_that("predict() on the training data gives the stored result", {
  fields <- c("classification", "z")
  expect_identical(predict(fit, set$x)[fields], unclass(fit)[fields])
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
  withr::local_seed(1)
  factors <- matrix(rnorm(120), 40)
  half <- cbind(factors[, rep(1:3, each = 4)], rowMeans(factors[, 1:2])) + rnorm(520)
  # Mirrored rows give the first two groups an exactly equal claim to the last variable.
  x <- rbind(half, half[, c(5:8, 1:4, 9:13)])
  membership <- unname(columnMembership(small_fit(x, "search", G = 1, q = 3))[[1]])
  expect_equal(rowSums(membership), rep(1, 13))
  expect_gt(min(membership[13, 1:2]), 0.2)
  expect_gt(min(membership[cbind(1:12, rep(1:3, each = 4))]), 0.95)
})

test_that("memberships are in proportion to the dense likelihood of each move", {
  x <- planted(12, G = 1)$x
  fit <- small_fit(x, "search", G = 1, q = 2, modelNames = "CCCC")
  moved <- function(group) {
    fit$columnClassification[5, ] <- group
    sum(dense_log_joint(fit, x))
  }
  membership <- columnMembership(fit)[[1]]
  expect_equal(log(membership[[5, 1]] / membership[[5, 2]]), moved(1) - moved(2))
})

test_that("printed results are stable", {
  fit <- small_fit(two_clusters(), G = 1:2, q = 1:2, modelNames = c("UUUU", "CCCC"))
  expect_snapshot({
    fit
    summary(fit, parameters = TRUE)
  })
})
