for (method in both_methods) {
  test_that(paste(method, "has the likelihood of the observed cells"), {
    for (set in list(planted(apart = 1.5), planted(24, 300, G = 2))) {
      for (code in c("UUUU", "CCCC")) {
        fit <- quietly(small_fit(with_holes(set$x), method, q = 3, modelNames = code))
        expect_dense_agreement(fit)
        expect_constraints(fit)
      }
    }
  })

  test_that(paste(method, "reaches a maximum of the likelihood of the observed cells"), {
    x <- with_holes(planted(G = 1)$x, 0.3)
    fit <- quietly(small_fit(x, method, G = 1, q = 3, control = list(tol = 1e-8)))
    for (scale in c(0.98, 1.02)) {
      noise <- factors <- fit
      noise$parameters$variance$D <- scale * fit$parameters$variance$D
      factors$parameters$variance$T[[1]] <- scale * fit$parameters$variance$T[[1]]
      expect_lt(sum(dense_log_joint(noise, x)), fit$loglik)
      expect_lt(sum(dense_log_joint(factors, x)), fit$loglik)
    }
  })

  test_that(paste(method, "loses little to a tenth of missing cells in the paper's simulation"), {
    designs <- shared_source("simulations.R")
    drawn <- withr::with_seed(1, designs$simulate_design(designs$simulation_designs$second))
    x <- with_holes(drawn$y)
    fits <- lapply(list(drawn$y, x), seeded_fit, G = 2:4, q = 2:3, method = method)
    agreement <- vapply(fits, function(fit) ari(fit$classification, drawn$class), 0)
    expect_gt(agreement[2], agreement[1] - 0.05)

    error <- function(filled) mean((filled - drawn$y)[is.na(x)]^2)
    cluster_means <- t(fits[[2]]$parameters$mean)[fits[[2]]$classification, ]
    expect_lt(error(imputeValues(fits[[2]])), 0.8 * error(cluster_means))
  })
}

test_that("imputed values are conditional means, and observed cells stay", {
  x <- with_holes(planted(loadings = "free", factors = "correlated", apart = 1)$x)
  fit <- quietly(small_fit(x, "search", q = 3, loadings = "free", factors = "correlated"))
  i <- which.max(fit$uncertainty * (rowSums(is.na(x)) > 0))
  absent <- is.na(x[i, ])
  in_cluster <- function(k) {
    covariance <- dense_covariance(fit, k)
    mean <- fit$parameters$mean[, k]
    whitened <- solve(covariance[!absent, !absent], (x[i, ] - mean)[!absent])
    mean[absent] + covariance[absent, !absent] %*% whitened
  }
  filled <- imputeValues(fit)
  expect_equal(filled[i, absent], c(fit$z[i, 1] * in_cluster(1) + fit$z[i, 2] * in_cluster(2)))
  expect_identical(filled[!is.na(x)], x[!is.na(x)])
})

test_that("a fit of complete data predicts rows with missing cells", {
  set <- planted(apart = 1)
  fit <- small_fit(set$x, G = 3)
  joint <- exp(dense_log_joint(fit, with_holes(set$x)))
  expect_equal(quietly(predict(fit, with_holes(set$x)))$z, joint / rowSums(joint))
})
