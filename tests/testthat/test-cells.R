set <- cell_counts(c(1300, 800, 400))
batch <- rep(c("a", "b"), length.out = 2500)
fit <- auto_fit(set$x, G = 1:5, features = 200, adjust = batch)

test_that("many cells stay sparse, and their types come back", {
  expect_s3_class(measured_values(fit), "mfabiclustSparse")
  expect_identical(unname(fit$classification), set$type)
  expect_identical(nrow(fit$cautions), 0L)
  expect_equal(fit$parameters$pro, c(1300, 800, 400) / 2500)
  expect_equal(fit$parameters$mean[, 3], colMeans(fit$data[set$type == 3, ]))
  expect_equal(stats::BIC(fit), -fit$bic)
})

test_that("factor scores come a block of cells at a time, as they would at once", {
  whole <- factorScores(fit)
  withr::local_options(mfabiclust.blockCells = 2e4)
  expect_equal(factorScores(fit), whole)
})

test_that("sparse values are those that the same recipe gives to a few dense cells", {
  some <- c(7, 1200, 2499)
  dense <- follow_recipe(set$x[some, ], fit, NULL, batch[some], NULL)
  expect_true(is.matrix(dense))
  expect_equal(fit$data[some, ], dense)
  expect_equal(predict(fit, set$x[some, ], adjust = batch[some])$z, fit$z[some, ])
  again <- predict(fit, set$x[, 300:1], adjust = batch)
  expect_equal(again[c("classification", "z")], unclass(fit)[c("classification", "z")])
  expect_lt(mean(again$atypical), 0.05)
})

test_that("components, markers and module scores are those of the dense matrix", {
  weighted <- t(t(fit$data[, fit$recipe$compared]) * fit$recipe$weights)
  exact <- stats::prcomp(weighted, rank. = 2)
  expect_equal(abs(fit$components[, 1:2]), abs(exact$x), tolerance = 1e-6)
  expect_equal(fit$componentShares[[1]], proportions(exact$sdev^2)[1], tolerance = 1e-3)

  markers <- clusterMarkers(fit)
  expect_identical(nrow(markers), 3L * 300L)
  for (row in c(1, 400, 900)) {
    values <- variable_values(fit, markers$index[row])[, 1]
    inside <- fit$classification == markers$cluster[row]
    pairs <- stats::wilcox.test(values[inside], values[!inside])$statistic
    expect_equal(markers$auc[row], unname(pairs) / sum(inside) / sum(!inside))
    expect_equal(markers$difference[row], mean(values[inside]) - mean(values[!inside]))
  }
  modules <- transform(geneModules(fit), module = rep(1:2, 100), correlation = c(1, 1, -1, 1))
  few <- moduleScores(fit, set$x[1:5, ], modules, adjust = batch[1:5])
  expect_equal(moduleScores(fit, modules = modules)[1:5, ], few)
})

test_that("the form of the matrix, its blocks and the order of its rows change nothing", {
  skip_if_not_installed("Matrix")
  withr::local_options(mfabiclust.blockCells = 1e5)
  sparse <- Matrix::Matrix(set$x, sparse = TRUE)
  again <- function(x, ...) auto_fit(x, G = 1:5, features = 200, ...)
  expect_equal(again(sparse, adjust = batch, threads = 1)$z, fit$z)
  reversed <- again(sparse[2500:1, ], adjust = rev(batch))
  expect_identical(reversed$resolutions$classification[2500:1, ], fit$resolutions$classification)

  skip_if_not_installed("HDF5Array")
  skip_if_not_installed("SummarizedExperiment")
  file <- withr::local_tempfile(fileext = ".h5")
  on_disk <- HDF5Array::writeHDF5Array(t(set$x), file, with.dimnames = TRUE)
  container <- SummarizedExperiment::SummarizedExperiment(list(counts = on_disk))
  expect_equal(again(container, adjust = batch, BPPARAM = BiocParallel::SerialParam())$z, fit$z)
})

test_that("an empty cell is set aside, and a bad value is named", {
  damaged <- replace(set$x, cbind(9, 1:300), 0)
  expect_warning(emptied <- auto_fit(damaged, G = 3), "c9")
  expect_identical(unname(emptied$classification), set$type[-9])
  expect_error(auto_fit(replace(set$x, cbind(1234, 5), Inf)), "c1234", class = "mfabiclust_error")
  withr::local_options(mfabiclust.maxBytes = 1e6)
  expect_error(auto_fit(set$x), "mfabiclust.maxBytes", class = "mfabiclust_error_size")
})

test_that("a large fit holds no dense copy, and builds its data on request", {
  large <- cell_counts(c(10340, 110, 30, 20), genes = 1000, markers = 40, level = -2)
  fit <- auto_fit(large$x, G = 1:6)
  expect_identical(unname(fit$classification), large$type)
  expect_gt(min(tapply(fit$stability, large$type, mean)), 0.8)
  expect_lt(length(serialize(fit, NULL)), 8 * length(large$x) / 3)
  expect_identical(dim(fit$data), c(10500L, 1000L))
  expect_identical(fit[["data"]][5:6, ], variable_values(fit, 1:1000, 5:6))
  expect_identical(update(fit, G = 2)$classification, fit$resolutions$classification[, "2"])
})

test_that("one type of cell stays one cluster", {
  expect_identical(auto_fit(cell_counts(5000)$x, G = 1:6)$G, 1L)
})

test_that("a cohort of cells is aligned without being made dense, and as if it were", {
  cohort <- Matrix::Matrix(set$x[2500:1, ] * rep(c(1, 2), each = 2500), sparse = TRUE)
  index <- predicting_index(fit)
  values <- follow_recipe(cohort, fit, NULL, NULL, NULL, index, align = TRUE)
  expect_s3_class(values, "mfabiclustSparse")
  target <- 3 + 2 * variable_values(fit, index, 1:500)
  expect_equal(match_moments(values, target)[, ], match_moments(values[, ], target))
  expect_gt(mean(predict(fit, cohort, align = TRUE)$classification == rev(set$type)), 0.99)
})
