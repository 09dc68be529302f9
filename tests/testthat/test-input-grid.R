x <- two_clusters()

largest_q <- function(fit) vapply(fit$fits$q, max, 0)

for (method in both_methods) {
  test_that(paste(method, "fits one column or a plain vector"), {
    fit <- quietly(small_fit(x[, 1, drop = FALSE], method, G = 1:3, q = 1:2, modelNames = NULL))
    expect_skipped(fit, largest_q(fit) > 1)
    expect_equal(fit$G, 2)

    from_vector <- quietly(small_fit(x[, 1], method, G = 1:3, q = 1:2, modelNames = NULL))
    expect_equal(from_vector$z, fit$z)
    expect_equal(predict(fit, x[, 1])$z, fit$z)
  })

  test_that(paste(method, "fits five rows with the default grid, skipping G above n"), {
    fit <- quietly(small_fit(x[1:5, ], method, G = 1:9, q = NULL, modelNames = NULL))
    expect_skipped(fit, fit$fits$G > 5)
  })

  test_that(paste(method, "skips q above p"), {
    fit <- small_fit(x, method, q = c(2, 7), modelNames = "CCCC")
    expect_skipped(fit, largest_q(fit) == 7)
  })

  test_that(paste(method, "says why when no candidate can be fitted"), {
    expect_error(small_fit(x[1:5, ], method, G = 6), "rows", class = "mfabiclust_error_fit")
    expect_error(small_fit(x, method, q = 7), "variables", class = "mfabiclust_error_fit")
  })

  test_that(paste(method, "sorts G and tries each once"), {
    fit <- small_fit(x, method, G = c(4, 2, 2), modelNames = "CCCC")
    expect_identical(rownames(fit$BIC), c("2", "4"))
    expect_identical(fit$fits, small_fit(x, method, G = c(2, 4), modelNames = "CCCC")$fits)
  })

  test_that(paste(method, "keeps labels in numeric order from G = 10 upwards"), {
    sizes <- 31:20
    many <- two_clusters(n = 310, gap = 0)[seq_len(sum(sizes)), ] + 30 * rep(1:12, sizes)
    fit <- small_fit(many, method, G = c(12, 2, 10), modelNames = "CCCC")
    expect_identical(rownames(fit$BIC), c("2", "10", "12"))
    expect_equal(unname(fit$classification), rep(1:12, sizes))
    expect_equal(predict(fit, many)$classification, fit$classification)
  })

  test_that(paste(method, "takes modelNames in lower case"), {
    fit <- small_fit(x, method, modelNames = "ccuu")
    expect_same_fit(fit, small_fit(x, method, modelNames = "CCUU"))
  })

  test_that(paste(method, "warns when the fit reaches itmax"), {
    control <- mfabiclustControl(tol = 1e-12, itmax = 2)
    expect_warning(
      fit <- small_fit(two_clusters(gap = 1.5), method, control = control),
      "itmax",
      class = "mfabiclust_warning_convergence"
    )
    expect_false(fit$converged)
  })

  test_that(paste(method, "notes in the summary a best G at the top of the range"), {
    notes <- function(G) {
      text <- capture.output(print(summary(small_fit(x, method, G = G, modelNames = "CCCC"))))
      grep("best G is the largest", text, value = TRUE)
    }
    expect_length(notes(1:2), 1)
    expect_length(notes(1:3), 0)
  })
}

test_that("bad arguments are errors that say what was expected and what came", {
  slips <- list(
    list(G = 2.5), list(G = 0), list(modelNames = "VVV"), list(modelnames = "UUUU"),
    list(initialization = list(z = rep(1:2, 10)))
  )
  for (method in both_methods) {
    for (slip in slips) {
      arguments <- c(list(x, method = method), slip)
      expect_error(do.call(mfabiclust, arguments), class = "mfabiclust_error_argument")
    }
  }
  expect_snapshot(error = TRUE, {
    mfabiclust(x, G = 2.5)
    mfabiclust(x, G = 0)
    mfabiclust(x, modelNames = "VVV")
    mfabiclust(x, modelnames = "UUUU")
    mfabiclust(x, G = 2, initialization = list(z = rep(1:2, 10)))
  })
})

test_that("the messages for an impossible grid and for itmax give the way out", {
  expect_snapshot(error = TRUE, {
    small_fit(x[1:5, ], G = 6)
    small_fit(x, q = 7)
  })
  expect_snapshot(fit <- small_fit(x, control = mfabiclustControl(tol = 1e-12, itmax = 2)))
})
