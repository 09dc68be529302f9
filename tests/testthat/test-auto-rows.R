test_that("three classes that differ in 5% of 2,000 genes are found, logged or as counts", {
  set <- planted_classes(c(30, 30, 30), p = 2000, marked = 33, effect = 2)
  expect_same_partition(auto_fit(set$x)$classification, set$class)
  expect_same_partition(auto_fit(as_counts(set$x))$classification, set$class)
})

test_that("a clear split of a small study is no chance, however much it dominates", {
  for (sizes in list(c(3, 3), c(5, 5), c(12, 12), c(16, 4), c(4, 4, 4))) {
    for (effect in c(4, 20)) {
      set <- planted_classes(sizes, p = 200, marked = 50, effect = effect)
      expect_same_partition(auto_fit(set$x / 2)$classification, set$class)
    }
  }
})

test_that("one outlying sample is no reason for clusters", {
  is_split <- function(n, seed) {
    x <- planted_classes(n, effect = 0, seed = seed)$x
    x[1, ] <- x[1, ] + withr::with_seed(seed + 1, stats::rnorm(300, sd = 3))
    auto_fit(x)$G > 1
  }
  # So few samples of noise are split about once in 40 times, with an outlier or without.
  expect_lte(sum(mapply(is_split, n = rep(c(8, 20), each = 4), seed = c(1, 3, 5, 7))), 1)
})

test_that("Gaussian noise is one cluster 19 times in 20, with or without correlated genes", {
  for (factors in c(0, 1, 5)) {
    found <- vapply(1:20, function(seed) {
      withr::local_seed(seed)
      loadings <- matrix(stats::rnorm(factors * 120), factors, 120)
      x <- matrix(stats::rnorm(40 * factors), 40) %*% loadings + stats::rnorm(40 * 120)
      mfabiclustAuto(x, G = 1:2, verbose = FALSE)$G
    }, 0L)
    expect_gte(sum(found == 1), 19)
  }
})

test_that("one cluster comes with its reason, and libraries of unequal depth are no clusters", {
  noise <- planted_classes(effect = 0)$x
  fit <- auto_fit(as_counts(noise - 9, level = 1))
  expect_identical(fit$recipe$shape, "sparse")
  expect_identical(fit$G, 1L)
  expect_output(print(fit), "There is one cluster, as")
  expect_match(auto_fit(noise, G = 2)$resolutions$reason, "may be no clusters")
})

test_that("sparse cells of very unequal types are found", {
  set <- planted_classes(c(200, 100, 50, 25, 15), p = 400, effect = 3)
  fit <- auto_fit(as_counts(set$x - 8, level = 1), G = 1:8)
  expect_identical(fit$G, 5L)
  expect_gt(mclust::adjustedRandIndex(fit$classification, set$class), 0.97)
})

test_that("the order of samples and genes, the units and the threads do not matter", {
  x <- 2^planted_classes(effect = 1)$x
  fit <- auto_fit(x, G = 2:5)
  rows <- withr::with_seed(1, sample(nrow(x)))
  other <- auto_fit(1000 * x[rows, rev(seq_len(ncol(x)))], G = 2:5, threads = 1)
  expect_identical(other$resolutions$classification, fit$resolutions$classification[rows, ])
  expect_equal(other$stability, fit$stability[rows])
  expect_identical(without_call(auto_fit(x, G = 2:5, threads = 1)), without_call(fit))
})

test_that("workers give the result that threads give", {
  skip_if_not_installed("BiocParallel")
  skip_on_os("windows")
  x <- planted_classes(effect = 1)$x
  spread <- auto_fit(x, G = 1:4, threads = 1, BPPARAM = BiocParallel::MulticoreParam(2))
  expect_identical(without_call(spread), without_call(auto_fit(x, G = 1:4)))
})

test_that("every resolution is kept, and update() moves between them", {
  set <- planted_classes()
  for (x in list(set$x, set$x[, c(1:2, 21:22, 41:42)])) {
    fit <- auto_fit(x, G = 1:4)
    expect_identical(colnames(fit$resolutions$classification), as.character(1:4))
    for (G in 1:4) {
      moved <- update(fit, G = G)
      expect_s3_class(moved, c("mfabiclustAuto", "mfabiclust"), exact = TRUE)
      expect_identical(moved$G, G)
      expect_identical(moved$classification, fit$resolutions$classification[, G])
      expect_identical(predict(moved, x)$classification, moved$classification)
      expect_equal(mean(moved$stability), fit$resolutions$stability[[G]])
    }
    expect_identical(update(moved)$resolutions$reason, fit$resolutions$reason)
    expect_argument_error(update(fit, G = 7), "one of the fit's resolutions, 1 to 4")
  }
  expect_identical(update(mfabiclustAuto(set$x, G = 3), features = 60)$d, 60L)
})

test_that("samples halfway between two clusters are the least stable", {
  set <- planted_classes(c(30, 30), marked = 40, effect = 2)
  between <- planted_classes(c(4, 4), marked = 80, effect = 1)$x[1:4, ]
  between <- between - rep(colMeans(planted_classes(c(4, 4), effect = 0)$x), each = 4)
  between <- between + rep(colMeans(planted_classes(c(30, 30), effect = 0)$x), each = 4)
  fit <- auto_fit(unname(rbind(between, set$x)), G = 2)
  expect_setequal(order(fit$stability)[1:4], 1:4)
  expect_gt(min(fit$stability[-(1:4)]), 0.99)
})

test_that("the held model is that of the data and its labels, and finds planted groups", {
  set <- planted_classes(c(50, 40), p = 120)
  groups <- rep_len(1:4, 120)
  x <- set$x + withr::with_seed(2, matrix(stats::rnorm(90 * 4, sd = 0.8), 90))[, groups]
  for (data in list(x, with_holes(x, 0.05))) {
    fit <- auto_fit(data, G = 2, transform = "none")
    expect_same_partition(fit$classification, set$class)
    expect_same_partition(fit$columnClassification[, 1], groups)
    expect_equal(fit$loglik, sum(dense_log_joint(fit, fit$data)[cbind(1:90, fit$classification)]))
    expect_setequal(fit$fits$modelName, mfabiclustModelNames())
    expect_equal(fit$ebic, max(fit$fits$ebic, na.rm = TRUE))
  }
})

test_that("clusters with groups of their own get them", {
  set <- planted_classes(c(60, 60), p = 120, effect = 5)
  groups <- cbind(rep_len(1:3, 120), rep_len(rep(1:4, each = 3), 120))
  factors <- withr::with_seed(2, matrix(stats::rnorm(120 * 4), 120))
  x <- set$x + rbind(factors[1:60, groups[, 1]], factors[61:120, groups[, 2]])
  fit <- auto_fit(x, G = 2, transform = "none")
  for (k in 1:2) {
    expect_same_partition(fit$columnClassification[, fit$classification[60 * k]], groups[, k])
  }
})

test_that("the methods of a fit work on the new class", {
  x <- with_holes(planted_classes(p = 80)$x, 0.02)
  for (fit in list(auto_fit(x, G = 3), auto_fit(x[, c(1:2, 21:22, 41:42)], G = 3))) {
    expect_false(anyNA(imputeValues(fit)))
    expect_identical(dim(clusterCovariance(fit)), c(fit$d, fit$d, 3L))
    expect_length(biclusters(fit), sum(fit$q))
    expect_length(columnMembership(fit), 3)
    expect_identical(nrow(factorScores(fit)), fit$n)
    expect_equal(c(logLik(fit)), fit$loglik)
    expect_s3_class(mfabiclustBootstrap(fit, nboot = 2), "mfabiclustBootstrap")
    expect_no_error(simulate(fit, seed = 1))
  }
})

test_that("cells beyond those that define the clusters are placed, and a rare type is found", {
  skip_if_not_installed("Matrix")
  withr::local_seed(1)
  class <- sample(4, 9000, replace = TRUE, prob = c(0.5, 0.3, 0.19, 0.01))
  means <- 0.3 * 10^outer(1:4, rep(1:5, each = 16), `==`)
  counts <- matrix(stats::rpois(9000 * 80, means[class, ]), 9000)
  fit <- auto_fit(Matrix::Matrix(counts, sparse = TRUE), G = 1:6)
  expect_identical(fit$G, 4L)
  expect_gt(ari(fit$classification, class), 0.999)
})

test_that("the search for the number of groups stops at fits that have collapsed", {
  fits <- auto_fit(readRDS(shared_path("studies", "hmp_sites.rds"))$x, G = 3)$fits
  collapsed <- table(fits$modelName[startsWith(fits$status, "collapsed")])
  expect_gt(length(collapsed), 0)
  expect_lte(max(collapsed), 3)
})

test_that("one coordinate is enough to cluster by, also where most of the samples coincide", {
  x <- noise_assay(40, 60)
  for (class in list(rep(1:2, 20), rep(1:2, c(38, 2)))) {
    fit <- auto_fit(x, G = 2, embedding = matrix(10 * class))
    expect_same_partition(fit$classification, class)
  }
})
