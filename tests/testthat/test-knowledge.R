set <- planted(apart = 1.5)

for (method in both_methods) {
  test_that(paste(method, "treats whole-number weights as repeated rows"), {
    weights <- rep_len(c(1, 3, 2, 0), 240)
    rows <- rep(1:240, weights)
    # The search's path depends on the number of rows, so only the maximum that it reaches is equal.
    tight <- mfabiclustControl(tol = if (method == "search") 1e-10 else 0.01)
    weighted <- small_fit(set$x, method, G = 1:3, q = 2:3, control = tight, weights = weights)
    repeated <- small_fit(set$x[rows, ], method, G = 1:3, q = 2:3, control = tight)
    fields <- c("loglik", "bic", "icl", "parameters", "columnClassification")
    expect_equal(unclass(weighted)[fields], unclass(repeated)[fields], tolerance = 1e-6)
    expect_equal(weighted$z[rows, ], repeated$z, tolerance = 1e-6)
    expect_equal(nobs(weighted), nobs(repeated))
    expect_dense_agreement(weighted)
  })

  test_that(paste(method, "never moves a known label, even a wrong one"), {
    known <- replace(rep(NA, 240), seq(1, 240, by = 4), letters[set$class[seq(1, 240, by = 4)]])
    known[2] <- "c"
    fit <- small_fit(set$x, method, G = 3, q = 3, class = known)
    expect_identical(letters[fit$classification][!is.na(known)], known[!is.na(known)])
    expect_gt(mean(fit$classification == set$class), 0.9)
    expect_dense_agreement(fit)
  })

  test_that(paste(method, "never moves a known group, even a wrong one"), {
    for (known in list(c(2, NA, NA, 1, NA, NA, NA, NA, 2), rep(1:3, 3))) {
      fit <- small_fit(set$x, method, G = 3, q = 3, columnClass = known)
      expect_true(all(fit$columnClassification == known, na.rm = TRUE))
      expect_dense_agreement(fit)
    }
  })

  test_that(paste(method, "gives the class means when every label is known"), {
    fit <- small_fit(set$x, method, G = 3, class = set$class)
    means <- rowsum(set$x, set$class) / tabulate(set$class)
    expect_equal(fit$parameters$mean, t(means), ignore_attr = TRUE)
  })
}
