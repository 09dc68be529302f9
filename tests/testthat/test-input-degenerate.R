x <- two_clusters()

for (method in both_methods) {
  test_that(paste(method, "does not collapse on repeated rows"), {
    expect_no_collapse(small_grid_fit(x[c(1:100, rep(1, 12)), ], method))
    expect_no_collapse(small_grid_fit(rbind(x, x), method))
  })

  test_that(paste(method, "does not collapse on one gross outlier"), {
    expect_no_collapse(small_grid_fit(rbind(x, 1e4 * x[1, ]), method))
    expect_no_collapse(small_grid_fit(replace(x, 1, 1e6), method))
  })

  test_that(paste(method, "does not collapse on values tied at a detection limit"), {
    censored <- apply(x, 2, function(column) pmax(column, quantile(column, 0.2)))
    expect_no_collapse(small_grid_fit(censored, method))
    # Shared noise variances can collapse too, once there are clusters to spare.
    many <- small_fit(censored, method, G = c(2, 5, 7), q = NULL, modelNames = c("CUCU", "UCUC"))
    expect_gt(min(apply(clusterCovariance(many), 3, diag)), 1e-4)
  })

  test_that(paste(method, "does not collapse on a column constant within one cluster"), {
    x[two_labels() == 2, "a"] <- 8
    fit <- small_grid_fit(x, method)
    expect_no_collapse(fit)
    expect_true(all(rowSums(table(fit$classification, two_labels()) > 0) == 1))
  })

  test_that(paste(method, "does not put every cluster on one value of a discrete column"), {
    withr::local_seed(1)
    noise <- matrix(rnorm(450), 150)
    discrete <- list(
      flag = rbinom(150, 1, 0.4), rounded = 50 * round(rnorm(150, 1, 0.6)),
      grade = sample(4, 150, TRUE, c(32, 32, 32, 4)), gappy = sample(c(1:3, NA), 150, TRUE)
    )
    for (column in discrete) {
      data <- cbind(noise, column)
      fit <- quietly(small_fit(data, method, G = 1:4, modelNames = c("CCCU", "UUUU", "CUCU")))
      expect_gt(min(clusterCovariance(fit)[4, 4, ]), 0.05 * var(column, na.rm = TRUE))
    }
  })

  test_that(paste(method, "keeps tight clusters of distinct or finely rounded values"), {
    tight <- replace(x, 1:100, two_labels() + x[, 1] / 1e6)
    marker <- replace(x, 1:100, c(0.7, rep(0, 59), x[61:100, 1]))
    for (data in list(tight, round(two_clusters(gap = 1000) / 2), marker)) {
      fit <- quietly(small_fit(data, method, modelNames = "CUCU"))
      expect_same_partition(fit$classification, two_labels())
    }
  })

  test_that(paste(method, "finds one cluster in pure noise"), {
    noise <- withr::with_seed(1, matrix(rnorm(600), 100))
    expect_equal(quietly(small_fit(noise, method, G = 1:3, q = 1:2, modelNames = NULL))$G, 1)
  })

  test_that(paste(method, "gets the variances of clusters 1,000 deviations apart right"), {
    for (gap in c(1e3, 1e5)) {
      apart <- two_clusters(n = 2000, gap = gap)
      fit <- small_fit(apart, method, initialization = list(subset = seq(1, 2000, 10)))
      variance <- fit$parameters$variance
      expect_same_partition(fit$classification, two_labels(2000))
      # Three standard errors, in a cluster of 800 rows.
      expect_lt(max(abs(c(variance$D, sapply(variance$T, diag)) - 1)), 0.25)
    }
  })

  test_that(paste(method, "finds the same clusters in any units"), {
    overlapping <- two_clusters(gap = 2)
    fit <- small_grid_fit(overlapping, method)
    for (changed in list(overlapping * 1e8, overlapping * 1e-8, overlapping + 1e8)) {
      other <- small_grid_fit(changed, method)
      fields <- c("modelName", "G", "q", "classification", "columnClassification")
      expect_identical(other[fields], fit[fields])
      expect_equal(predict(other, changed)$z, fit$z, tolerance = 1e-3)
    }
  })

  test_that(paste(method, "fits unequal spreads and raw counts, with a hint"), {
    counts <- withr::with_seed(1, matrix(rpois(600, exp(3 + x / 4)), 100))
    for (data in list(cbind(x[, -1], a = 1e3 * x[, 1]), counts)) {
      expect_message(fit <- small_fit(data, method), class = "mfabiclust_message_scale")
      expect_valid_fit(fit)
    }
  })
}

test_that("the hints say what to do", {
  expect_snapshot({
    fit <- small_fit(cbind(x[, -1], a = 1e3 * x[, 1]))
    fit <- small_fit(round(exp(3 + x / 4)))
  })
})

test_that("there is no hint for one scale, for ratings, or for spreads under free loadings", {
  expect_silent(small_fit(x))
  expect_null(caution_scale(cbind(rep(1:5, 4), rep(1:4, 5))))
  expect_silent(small_fit(cbind(x[, -1], a = 1e3 * x[, 1]), "search", loadings = "free"))
})

test_that("a message names the discrete columns, and no others", {
  scored <- cbind(
    x, grade = c(1:3, NA), dose = 1:25, sparse = c(rep(0, 80), 1:20), some = c(rep(0, 40), 1:60)
  )
  expect_snapshot(announce_cautions(caution_discrete(cbind(scored, flag = 0:1))))
  expect_message(small_fit(cbind(x, flag = 0:1)), "flag", class = "mfabiclust_message_discrete")
})
