spread_data <- function() {
  x <- outer(c(-2, -1, 0, 1, 2), c(a = 1, b = 5, c = 2, d = 4, e = 2))
  `rownames<-`(x, paste0("row", 1:5))
}

test_that("the most variable columns are kept in their order, ties going to the first", {
  x <- spread_data()
  expect_identical(filterFeatures(x, 3), x[, c("b", "c", "d")])
  expect_identical(filterFeatures(x, 1), x[, "b", drop = FALSE])
  expect_message(all <- filterFeatures(x, 9), "only 5", class = "mfabiclust_message_features")
  expect_identical(all, x)
})

test_that("a data frame keeps its IDs", {
  table <- data.frame(id = letters[1:5], spread_data(), row.names = NULL)
  expect_identical(filterFeatures(table, 2), table[c("id", "b", "d")])
})

test_that("variances skip missing cells, and hold in blocks and far from zero", {
  x <- blocks_data()$x + 1e8
  x[1:10, 1] <- NA
  x[-1, 2] <- NA
  expected <- apply(x, 2, stats::var, na.rm = TRUE)
  expect_equal(feature_variances(x, NULL, NULL), expected)
  expect_equal(feature_variances(x, NULL, NULL, block_entries = 42), expected)
  expect_false("geneB" %in% colnames(filterFeatures(x, 5)))
})

test_that("a sparse matrix stays sparse", {
  skip_if_not_installed("Matrix")
  x <- Matrix::Matrix(spread_data()[-1, ], sparse = TRUE)
  expect_identical(filterFeatures(x, 2), x[, c("b", "d")])
})

test_that("bad input is refused", {
  x <- spread_data()
  expect_argument_error(filterFeatures(x), "must be given")
  for (n in list(0, 1.5, NA, "2", 1:2)) expect_argument_error(filterFeatures(x, n), "whole number")
  expect_argument_error(filterFeatures(x, 2, assay = "counts"), "containers")
  expect_error(filterFeatures(iris, 2), "Species", class = "mfabiclust_error_data")
  expect_error(filterFeatures(replace(x, 6, -Inf), 2), "\"b\"", class = "mfabiclust_error_data")
})
