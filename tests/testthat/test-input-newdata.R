x <- two_clusters()

for (method in both_methods) {
  test_that(paste("after", method, "newdata is matched by name"), {
    fit <- small_fit(x, method)
    expect_equal(predict(fit, x[, 6:1])$z, fit$z)

    wider <- data.frame(tissue = "liver", x[, 6:1], ratio = Inf, day = as.Date("2020-01-01"))
    expect_message(predicted <- predict(fit, wider), class = "mfabiclust_message_extra")
    expect_equal(predicted$z, fit$z)
    expect_data_error(predict(fit, x[, -c(2, 5)]), "\"b\" and \"e\"")
  })

  test_that(paste("after", method, "a single row works in every form"), {
    fit <- small_fit(x, method)
    row <- x[70, , drop = FALSE]
    for (newdata in list(row, as.data.frame(row), row[1, ], row[1, 6:1], c(row))) {
      expect_equal(unname(predict(fit, newdata)$z), unname(fit$z[70, , drop = FALSE]))
    }
  })
}

test_that("columns that the fit set aside may be there or not", {
  padded <- cbind(x[, 1:2], zero = 0, x[, 3:6])
  fit <- quietly(small_fit(padded))
  for (newdata in list(padded, padded[, 7:1], x, unname(padded), unname(x))) {
    expect_silent(predicted <- predict(fit, newdata))
    expect_equal(unname(predicted$z), unname(fit$z))
  }
})

test_that("a fit without names matches by position, after the ID column", {
  fit <- small_fit(unname(x))
  predicted <- quietly(predict(fit, data.frame(name = rownames(x), x, row.names = NULL)))
  expect_equal(predicted$classification, stats::setNames(fit$classification, rownames(x)))
})

test_that("columns that share a name are matched in order", {
  colnames(x) <- c("a", "b", "a", "", NA, "")
  fit <- quietly(small_fit(cbind(a = 0, x)))
  expect_identical(prepare_newdata(x[, c(2, 5, 4, 1, 6, 3)], fit), x)
  expect_identical(prepare_newdata(cbind(a = 0, x)[, c(3, 1, 2, 4:7)], fit), x)
})

test_that("a variable of the fit is never taken for an ID", {
  fit <- quietly(small_fit(cbind(x, index = x[, 1]^2)))
  expect_identical(prepare_newdata(data.frame(x[1:2, ], index = 1:2), fit)[, 7], c(s1 = 1, s2 = 2))
})

test_that("for a fit of one variable, a vector is a column unless it names that variable", {
  fit <- quietly(small_fit(cbind(a = x[, 1], zero = 0), q = 1))
  expect_identical(prepare_newdata(c(1, 2, 3), fit), cbind(a = c(1, 2, 3)))
  expect_identical(prepare_newdata(c(zero = 0, a = 2), fit), cbind(a = 2))
  expect_snapshot(predict(fit, c(1, 2)), error = TRUE)
})

test_that("every row gets a prediction, and an empty one gets the proportions", {
  fit <- small_fit(x)
  z <- quietly(predict(fit, rbind(x[1:2, ], lost = NA)))$z
  expect_identical(rownames(z), c("s1", "s2", "lost"))
  expect_equal(unname(z[3, ]), unname(fit$parameters$pro))
  expect_identical(dim(predict(fit, x[0, ])$z), c(0L, 2L))
})

test_that("only the columns of the fit are made dense", {
  skip_if_not_installed("Matrix")
  fit <- small_fit(x)
  wide <- cbind(Matrix::Matrix(0, 100, 1e4, dimnames = list(NULL, paste0("g", 1:1e4))), x)
  withr::local_options(mfabiclust.maxBytes = 8 * length(x))
  expect_equal(unname(quietly(predict(fit, wide))$z), unname(fit$z))
})

test_that("a repeated name is found again after the filter has kept only some of its columns", {
  quiet <- x / 100
  twice <- cbind(a = quiet[, 2], x, b = quiet[, 3], c = -x[100:1, 3], c = quiet[, 1])
  forms <- list(twice, as.data.frame(twice))
  if (requireNamespace("SummarizedExperiment", quietly = TRUE)) {
    forms <- c(forms, SummarizedExperiment::SummarizedExperiment(list(t(twice))))
  }
  for (whole in forms) {
    fit <- small_fit(filterFeatures(whole, 7))
    expect_identical(quietly(prepare_newdata(whole, fit)), twice[, c(2:7, 9)])
  }
  expect_identical(prepare_newdata(twice[5, ], fit)[1, ], twice[5, c(2:7, 9)])
  expect_data_error(predict(fit, cbind(twice, a = 1)), "3 columns named")
  expect_null(attr(filterFeatures(x, 3), "mfabiclustRepeats"))

  skip_if_not_installed("SummarizedExperiment")
  groups <- SummarizedExperiment::rowData(addBiclusters(whole, fit))$mfabiclust_group1
  expect_identical(which(!is.na(groups)), c(2:7, 9L))
})

test_that("new data on another scale gets a warning, and new data on the same scale none", {
  logged <- two_clusters(gap = 4) / 2 + 8
  fresh <- two_clusters(gap = 4, seed = 2) / 2 + 8
  fit <- small_fit(logged)
  expect_other_scale <- function(code) expect_warning(code, class = "mfabiclust_warning_scale")
  one_unit <- cbind(fresh[, -1], a = 10 * fresh[, 1])
  for (other in list(2^fresh, 2^fresh[1, ], log2(fresh), log(2) * fresh, scale(fresh), one_unit)) {
    expect_other_scale(predict(fit, other))
  }
  expect_other_scale(augment(fit, newdata = 2^fresh))
  expect_other_scale(imputeValues(fit, 2^fresh))
  expect_other_scale(predict(quietly(small_fit(2^logged, G = 1)), fresh))
  expect_other_scale(predict(small_fit(scale(logged)), scale(fresh) / 100))

  for (same in list(fresh, fresh[61:100, ], fresh[rep(1, 20), ], rbind(fresh, 100), fresh + 0.2)) {
    expect_silent(predict(fit, same))
  }
  expect_silent(for (i in 1:30) predict(fit, fresh[i, ]))
})

test_that("messages about newdata name the columns", {
  fit <- quietly(small_fit(cbind(x, zero = 0)))
  expect_snapshot(error = TRUE, {
    predict(fit, x[, -c(2, 5)])
    predict(fit, unname(x[, -1]))
    predict(fit, cbind(x, a = 1))
    predict(fit, x, assay = 1)
  })
  expect_snapshot(predicted <- predict(fit, cbind(replace(x, 3, NA), age = 40)))
})
