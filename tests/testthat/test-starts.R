set <- planted()

test_that("every start leads to well-separated clusters, and is recorded", {
  for (start in c("mclust", "kmeans", "hc", "random")) {
    initialization <- list(method = start, nstart = if (start == "random") 10 else 1)
    fit <- small_fit(set$x, G = 3, q = 3, initialization = initialization)
    expect_gt(ari(fit$classification, set$class), 0.95)
    expect_identical(fit$starts$method, start)
  }
})

test_that("the default start is mclust's", {
  x <- planted(apart = 1)$x
  own <- list(z = mclust::summaryMclustBIC(mclust::mclustBIC(x, 3, verbose = FALSE), x)$z)
  expect_equal(small_fit(x, G = 3)$trace, small_fit(x, G = 3, initialization = own)$trace)
})

test_that("a start with a tiny cluster falls back to another, and says so", {
  fit <- small_fit(rbind(set$x, 100), G = 3, initialization = list(method = "hc"))
  expect_match(fit$starts$fallback, "hc gave a cluster of 1 row")
  expect_match(summary(fit)$notes, "started from kmeans", all = FALSE)
})

test_that("a user's start is used as it is, as labels or as posteriors", {
  labels <- rep(c("a", "b"), c(200, 40))
  from <- function(z) {
    small_fit(set$x, initialization = list(z = z), control = list(tol = 0, itmax = 1))
  }
  expect_equal(from(labels)$parameters$mean[, 2], colMeans(set$x[labels == "b", ]))
  expect_same_fit(from(mclust::unmap(labels)), from(labels))
})

test_that("a start from a subset still places every row", {
  tall <- planted(5000)
  for (initialization in list(list(), list(subset = seq(1, 5000, by = 25)))) {
    fit <- small_fit(tall$x, G = 3, q = 3, initialization = initialization)
    expect_gt(ari(fit$classification, tall$class), 0.95)
  }
})

test_that("mclust cuts a converted tree where hclust does", {
  tree <- ward_tree(set$x)
  for (G in c(2, 7)) {
    expect_same_partition(c(mclust::hclass(as_hc_pairs(tree), G)), stats::cutree(tree, G))
  }
})
