test_that("tidy() lists the biclusters under the user's names", {
  data <- blocks_data(shared = FALSE)
  fit <- blocks_fit(data$x, modelNames = "UUUU")
  table <- tidy(fit)
  expect_identical(table$cluster, rep(1:3, each = 2))
  expect_identical(table$group, rep(1:2, 3))
  expect_identical(table$nRows, rep(c(40L, 30L, 20L), each = 2))
  expect_identical(table$rows[[3]], rownames(data$x)[data$labels == 2])
  expect_identical(table$columns[[1]], c("geneA", "geneC", "geneE"))
  expect_identical(table$columns[[3]], c("geneA", "geneB", "geneC"))
  expect_equal(table$mean[3], mean(data$x[data$labels == 2, 1:3]), tolerance = 1e-4)
  expect_equal(table$factorVariance[4], fit$parameters$variance$T[[2]][2, 2])
})

test_that("the tables show signs and loadings", {
  x <- blocks_data(flip = TRUE)$x
  table <- tidy(blocks_fit(x, loadings = "signed"))
  expect_identical(table$nNegative, rep(1:0, 3))
  expect_identical(table$loadings[[1]], c(1, -1, 1))

  fit <- blocks_fit(x, loadings = "free")
  second <- subset(tidy(fit, "columns"), cluster == 2)
  variances <- unname(diag(clusterCovariance(fit)[, , 2]))
  expect_equal(second$loading, unname(fit$parameters$variance$loadings[, 2]))
  expect_equal(second$explained, 1 - second$noiseVariance / variances)
})

test_that("`index` counts what was set aside, and stands in for absent names", {
  fit <- gappy_fit()
  rows <- tidy(fit, "rows")
  expect_identical(rows$index, c(1L, 3:90))
  expect_identical(rows$name, rownames(gappy_data())[-2])
  expect_identical(rows$cluster, blocks_data()$labels[-2])
  columns <- tidy(fit, "columns")
  expect_identical(columns$index, rep(c(1L, 3:7), 3))
  expect_identical(columns$name, colnames(gappy_data())[columns$index])

  unnamed <- gappy_fit(unname(gappy_data()))
  expect_identical(tidy(unnamed, "rows")$name[1:2], c("1", "3"))
  expect_identical(tidy(unnamed)$columns[[1]], c("1", "4", "6"))
})

test_that("glance() gives one row, which binds across fits", {
  fits <- list(blocks_fit(), blocks_fit(G = 1, loadings = "signed"))
  table <- do.call(rbind, lapply(fits, glance))
  expect_identical(table$BIC, vapply(fits, `[[`, 0, "bic"))
  expect_identical(table$loadings, c("binary", "signed"))
  expect_equal(unclass(table$q), list(c(2, 2, 2), 2))
})

test_that("augment() lines up with the input, set-aside rows included", {
  x <- gappy_data()
  fit <- gappy_fit(x)
  expected <- factor(replace(blocks_data()$labels, 2, NA))
  own <- augment(fit)
  expect_named(own, c(".rownames", colnames(fit$data), ".cluster", ".uncertainty"))
  expect_identical(own$.rownames, rownames(x))
  expect_identical(own$.cluster, expected)
  expect_identical(own$geneB, unname(x[, "geneB"]))
  expect_identical(which(is.na(own$.uncertainty)), 2L)

  frame <- data.frame(x, note = "text")
  expect_identical(augment(fit, frame)[names(frame)], frame)
  expect_identical(augment(fit, frame[90:1, ])$.cluster, rev(expected))
  expect_identical(augment(fit, unname(x))$.cluster, expected)
})

test_that("augment() matches by a column of IDs, and keeps a tibble", {
  skip_if_not_installed("tibble")
  data <- blocks_data()
  table <- tibble::as_tibble(data$x, rownames = "id")
  augmented <- augment(suppressMessages(blocks_fit(table)), table[90:1, ])
  expect_s3_class(augmented, "tbl_df")
  expect_identical(augmented$.cluster, factor(rev(data$labels)))
})

test_that("augment() classifies new rows", {
  x <- scale(iris[1:4])
  fit <- blocks_fit(x[-(51:60), ])
  predicted <- predict(fit, x[51:60, ])
  augmented <- augment(fit, newdata = as.data.frame(x[51:60, 4:1]))
  expect_identical(as.integer(augmented$.cluster), unname(predicted$classification))
  expect_equal(augmented$.uncertainty, 1 - apply(predicted$z, 1, max), ignore_attr = TRUE)
})

test_that("data that cannot be lined up is refused", {
  fit <- blocks_fit()
  x <- fit$data
  renamed <- `rownames<-`(x, sub("row3$", "line3", rownames(x)))
  expect_error(augment(fit, renamed), "row3", class = "mfabiclust_error_data")
  expect_error(augment(fit, unname(x[-3, ])), "89 observations", class = "mfabiclust_error_data")
  expect_error(augment(fit, x[c(3, 1:90), ]), "repeated", class = "mfabiclust_error_data")
  expect_argument_error(augment(fit, x, newdata = x), "not both")
  expect_argument_error(tidy(fit, "genes"), "must be one of")
  expect_argument_error(glance(fit, digits = 2), "Unknown argument")
})
