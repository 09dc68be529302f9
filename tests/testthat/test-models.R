set <- planted(apart = 1.5)

for (method in both_methods) {
  test_that(paste(method, "agrees with dense matrices and keeps the constraints of every model"), {
    for (code in all_codes) {
      q <- if (startsWith(code, "UU")) list(c(3, 2, 4)) else 3
      fit <- seeded_fit(set$x, q = q, modelNames = code, method = method,
                        initialization = list(z = set$class))
      expect_dense_agreement(fit)
      expect_constraints(fit)
      expect_equal(fit$bic, 2 * fit$loglik - fit$df * log(fit$n))
      expect_equal(fit$icl, fit$bic + 2 * sum(log(apply(fit$z, 1, max))))
    }
  })

  test_that(paste(method, "finds the planted model"), {
    fit <- seeded_fit(planted(600)$x, G = 1:4, q = 1:4, method = method)
    expect_identical(unclass(fit)[c("modelName", "q")], list(modelName = "CCCC", q = rep(3L, 3)))
    expect_identical(c(fit$columnClassification), rep(set$groups, 3))
  })

  test_that(paste(method, "runs exactly itmax iterations when tol is 0"), {
    fit <- small_fit(set$x, method, control = mfabiclustControl(tol = 0, itmax = 37))
    expect_length(fit$trace, 37)
  })

  test_that(paste(method, "does not depend on the order of the rows"), {
    order <- withr::with_seed(1, sample(nrow(set$x)))
    from <- function(rows) {
      small_fit(set$x[rows, ], method, G = 3, q = 3, initialization = list(z = set$class[rows]))
    }
    expect_equal(from(order)$z, from(sort(order))$z[order, ], tolerance = 1e-6)
  })
}

test_that("q = NULL goes on upwards while the largest q is the best", {
  x <- planted(200, 48, G = 1, q = 12)$x
  expect_gt(seeded_fit(x, G = 1, modelNames = "UUUU")$q, 8)
  expect_identical(seeded_fit(x, G = 1, method = "search")$q, 12L)
  expect_identical(max(unlist(seeded_fit(x, G = 1, q = 1:8)$fits$q)), 8L)
})

test_that("the families' own names are the codes with T = I", {
  expect_identical(small_fit(set$x, modelNames = "UCU")$modelName, "UICU")
  expect_identical(small_fit(set$x, modelNames = "CU")$modelName, "CIUU")
  expect_length(unique(all_codes), 24)
})

test_that("a grid gives the same fit as a direct call, by either criterion", {
  arguments <- list(set$x, G = 1:4, q = 1:3, modelNames = c("UUUU", "CCCC"))
  grid <- withr::with_seed(1, do.call(mfabiclustBIC, arguments))
  direct <- do.call(seeded_fit, arguments)
  expect_identical(without_call(mfabiclust(x = grid)), without_call(direct))
  expect_identical(direct$bic, max(direct$fits$bic, na.rm = TRUE))
  expect_identical(mfabiclust(x = grid, criterion = "ICL")$icl, max(direct$fits$icl, na.rm = TRUE))
  expect_identical(mfabiclust(x = grid, G = 2)$bic, max(grid["2", ]))
  expect_identical(summary(grid)$bic, direct$bic)
})

test_that("when every fit fails, the error gives the reasons", {
  lone <- c(2, rep(1, nrow(set$x) - 1))
  expect_error(
    small_fit(set$x, initialization = list(z = lone)), "fell below 2 rows",
    class = "mfabiclust_error_fit"
  )
})
