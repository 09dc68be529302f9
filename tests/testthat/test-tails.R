heavy <- planted_heavy(n = 150, p = 6, G = 2, q = 2, apart = 4)

t_fit <- function(x = heavy$x, ..., G = 2, q = 2, modelNames = "UUUU", tails = "t") {
  seeded_fit(
    x, G = G, q = q, modelNames = modelNames, tails = tails, threads = 1,
    initialization = list(method = "kmeans"), ...
  )
}

for (method in c("aecm", "search")) {
  test_that(paste(method, "fits every code with t tails, and agrees with dense matrices"), {
    for (code in all_codes) {
      fit <- t_fit(method = method, modelNames = code)
      expect_dense_agreement(fit)
      expect_constraints(fit)
      expect_gt(ari(fit$classification, heavy$class), 0.9)
    }
    expect_equal(fit$df, t_fit(method = method, modelNames = code, tails = "normal")$df + 1)
  })

  test_that(paste(method, "takes missing cells, labels and weights with t tails"), {
    labels <- replace(heavy$class, c(TRUE, FALSE), NA)
    expect_dense_agreement(t_fit(with_holes(heavy$x), method = method, class = labels))
    expect_dense_agreement(t_fit(method = method, weights = rep_len(c(0, 1, 2.5), 150)))
  })

  test_that(paste(method, "ends at a maximum of the t likelihood, also with missing cells"), {
    for (x in list(heavy$x, with_holes(heavy$x, 0.2))) {
      fit <- t_fit(x, method = method, control = list(tol = 1e-7, itmax = 5000))
      loglik <- function(...) {
        moved <- replace(fit, "parameters", list(utils::modifyList(fit$parameters, list(...))))
        sum(log(rowSums(exp(dense_log_joint(moved, x)))))
      }
      for (by in c(0.99, 1.01)) {
        expect_lt(loglik(nu = by * fit$parameters$nu), fit$loglik)
        expect_lt(loglik(mean = fit$parameters$mean + by - 1), fit$loglik)
        expect_lt(loglik(variance = list(D = by * fit$parameters$variance$D)), fit$loglik)
      }
    }
  })

  test_that(paste(method, "keeps weighing large data whose rows cannot move, tall or wide"), {
    for (size in list(c(1500, 8), c(50, 220))) {
      set <- planted_heavy(n = size[1], p = size[2], G = 2, q = 2)
      fit <- t_fit(set$x, method = method, class = set$class)
      expect_dense_agreement(fit)
      expect_lt(abs(log(fit$parameters$nu / 4)), 0.4)
    }
  })
}

test_that("t tails go with every kind of loadings and factors", {
  for (i in seq_len(nrow(all_options))) {
    options <- all_options[i, ]
    fit <- t_fit(with_holes(heavy$x), loadings = options$loadings, factors = options$factors)
    expect_dense_agreement(fit)
    expect_constraints(fit)
  }
})

test_that("the likelihood is the reference's, and at least as high as the reference reaches", {
  reference <- shared_source("tails.R")
  for (code in all_codes) {
    fit <- t_fit(modelNames = code)
    joint <- with(fit$parameters, {
      reference$reference_joint(heavy$x, pro, mean, reference$reference_scales(fit), nu)
    })
    expect_lt(abs(fit$loglik - sum(reference$log_row_sums(joint))), 1e-6)
  }
  refined <- reference$reference_tails(t_fit(method = "search", tails = "normal"), heavy$x)
  expect_gt(t_fit(method = "search")$loglik, refined$loglik - 0.1)
})

test_that("BIC takes t tails and the true G for heavy tails, and normal tails for normal data", {
  choose <- function(x) t_fit(x, G = 1:4, modelNames = "CCUC", tails = c("normal", "t"))
  fit <- choose(heavy$x)
  expect_identical(unclass(fit)[c("G", "tails")], list(G = 2L, tails = "t"))
  expect_output(print(summary(fit)), "t tails.*nu")
  normal <- choose(planted(n = 150, p = 6, G = 2, q = 2, apart = 4)$x)
  expect_identical(list(normal$G, normal$tails, normal$parameters$nu), list(2L, "normal", Inf))
  expect_identical(normal$tailWeights, rep(1, 150))
  grid <- mfabiclustBIC(heavy$x, 2, 2, "CCCC", tails = c("t", "normal"))
  expect_identical(mfabiclust(x = grid, tails = "normal")$tails, "normal")
  expect_error(t_fit(tails = "heavy"), "tails", class = "mfabiclust_error_argument")
})

test_that("a wild row gets a tiny weight, and hardly moves the means", {
  clean <- t_fit()
  fit <- t_fit(rbind(heavy$x, c(1e5, -1e5, 0, 3e4, 0, 0)), class = c(clean$classification, 1))
  expect_lt(fit$tailWeights[151], 1e-6)
  expect_lt(max(abs(fit$parameters$mean - clean$parameters$mean)), 0.15)

  distances <- sapply(1:2, function(k) {
    mahalanobis(heavy$x, clean$parameters$mean[, k], dense_covariance(clean, k))
  })
  nu <- clean$parameters$nu
  expect_equal(clean$tailWeights, rowSums(clean$z * (nu + 6) / (nu + distances)))
  expect_identical(tidy(clean, "rows")$tailWeight, clean$tailWeights)
})

test_that("simulated rows, covariances, the bootstrap and the figures have the t tails", {
  fit <- t_fit()
  nu <- fit$parameters$nu
  rows <- simulate(fit, n = 4000, seed = 1)[[1]]
  first <- rows[attr(rows, "classification") == 1, ]
  distances <- mahalanobis(first, fit$parameters$mean[, 1], dense_covariance(fit, 1))
  expect_gt(ks.test(distances / 6, "pf", 6, nu)$p.value, 0.01)
  expected <- nu / (nu - 2) * dense_covariance(fit, 2)
  expect_equal(clusterCovariance(fit)[, , 2], expected, ignore_attr = TRUE)

  bootstrap <- withr::with_seed(1, mfabiclustBootstrap(fit, nboot = 40, threads = 1))
  interval <- summary(bootstrap, "ci")
  expect_true(interval$nu[1] < nu && nu < interval$nu[2])
  expect_output(print(interval), "Degrees of freedom")

  curve <- density_layout(fit, 1)$panels[[1]]
  alone <- matrix(c(curve$x, rep(NA, 5 * length(curve$x))), ncol = 6)[c(1, 100), ]
  expect_equal(curve$components[c(1, 100), ], exp(dense_log_joint(fit, alone)))
  both <- t_fit(tails = c("normal", "t"))
  expect_named(bic_layout(both)$titles, "tails")
})

test_that("a fit that shrinks onto one row of each cluster counts as collapsed", {
  grids <- lapply(1:10, function(seed) {
    withr::local_seed(seed)
    mfabiclustBIC(matrix(rt(24 * 12, 2), 24), 1:6, 1, "CCCC", tails = "t", threads = 1)
  })
  statuses <- unlist(lapply(grids, function(grid) attr(grid, "fits")$status))
  expect_match(statuses, "shrunk onto", all = FALSE)
  for (grid in grids) expect_gt(median(mfabiclust(x = grid)$tailWeights), 0.3)
})
