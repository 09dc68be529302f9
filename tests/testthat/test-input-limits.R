x <- two_clusters()

test_that("a dense copy that is too large is refused before it is made, with its size", {
  skip_if_not_installed("Matrix")
  sparse <- function(n, p) Matrix::sparseMatrix(1, 1, x = 1, dims = c(n, p))
  expect_snapshot(error = TRUE, {
    mfabiclust(sparse(1e5, 2e4))
    mfabiclust(sparse(1e6, 1e5))
  })

  withr::local_options(mfabiclust.maxBytes = Inf)
  expect_error(mfabiclust(sparse(1e6, 1e5)), "cells", class = "mfabiclust_error_size")
})

test_that("the limit on bytes holds for containers and delayed matrices", {
  skip_if_not_installed("SummarizedExperiment")
  huge <- DelayedArray::ConstantArray(c(2e4, 1e5), value = 0)
  expect_error(mfabiclust(huge), "16 GB", class = "mfabiclust_error_size")
  expect_error(
    mfabiclust(SummarizedExperiment::SummarizedExperiment(list(huge))),
    "100,000 observations",
    class = "mfabiclust_error_size"
  )
})

test_that("the limit on bytes is an option, and spares a matrix that needs no copy", {
  withr::local_options(mfabiclust.maxBytes = 8 * length(x) - 1)
  fit <- small_fit(x)
  expect_error(small_fit(as.data.frame(x)), class = "mfabiclust_error_size")
  expect_error(predict(fit, as.data.frame(x)), class = "mfabiclust_error_size")

  withr::local_options(mfabiclust.maxBytes = 8 * length(x))
  expect_same_fit(small_fit(as.data.frame(x)), fit)

  withr::local_options(mfabiclust.maxBytes = "4GB")
  expect_snapshot(mfabiclust(as.data.frame(x)), error = TRUE)
})

test_that("a clean matrix is prepared without a copy or a temporary of its size", {
  skip_if_not(capabilities("profmem"))
  tall <- two_clusters(n = 2e4)
  log <- withr::local_tempfile()
  utils::Rprofmem(log, threshold = length(tall))
  prepared <- prepare_data(tall)
  utils::Rprofmem(NULL)
  expect_identical(grep("^[0-9]+ :\"(?!.*cmpfun)", readLines(log), perl = TRUE), integer())
  expect_identical(rlang::obj_address(prepared$x), rlang::obj_address(tall))
})

test_that("infinite values are an error with the first cell and the count", {
  for (method in both_methods) {
    expect_data_error(small_fit(replace(x, 205, Inf), method), "row \"s5\", column \"c\"")
  }
  fit <- small_fit(x)
  expect_snapshot(error = TRUE, {
    mfabiclust(log(replace(abs(x), c(103, 250, 251), 0)))
    mfabiclust(unname(replace(x, 205, Inf)))
    predict(fit, replace(x, 205, Inf))
  })
})

test_that("values too large or too close to be squared are refused", {
  expect_snapshot(error = TRUE, {
    mfabiclust(replace(x, 7, -1e300))
    mfabiclust(cbind(x, p_value = abs(x[, 1]) * 1e-120))
  })
})

test_that("values just within the limits are fitted", {
  for (method in both_methods) {
    for (unit in c(1e98, 1e-98)) {
      fit <- small_fit(x * unit, method)
      expect_valid_fit(fit)
      expect_same_partition(fit$classification, two_labels())
    }
  }
})
