set <- module_data(c(40, 30, 20))

test_that("planted markers lead their clusters' lists, up and down", {
  fit <- module_fit(set)
  markers <- clusterMarkers(fit)
  expect_named(markers, c("cluster", "name", "index", "difference", "effect", "auc", "rank"))
  expect_identical(markers$rank, rep(1:60, 3))
  expect_setequal(markers$index[markers$cluster == 1][1:4], 25:28)
  expect_setequal(markers$index[markers$cluster == 3][1:2], 29:30)
  down <- clusterMarkers(fit, top = 2, direction = "down")
  expect_identical(down$rank, rep(1:2, 3))
  expect_true(all(down$auc < 0.5) && all(clusterMarkers(fit, direction = "up")$auc > 0.5))
  expect_identical(clusterMarkers(fit, threads = 1), markers)
})

test_that("auc is the Mann-Whitney statistic, with ties and missing cells", {
  x <- with_holes(round(set$x[, 20:31]))
  markers <- clusterMarkers(held_fit(x, set$labels))
  expected <- mapply(markers$index, markers$cluster, FUN = function(j, k) {
    sides <- lapply(split(x[, j], set$labels != k), stats::na.omit)
    difference <- mean(sides[[1]]) - mean(sides[[2]])
    spread <- sqrt(mean(unlist(lapply(sides, function(y) y - mean(y)))^2))
    statistic <- wilcox.test(sides[[1]], sides[[2]], exact = FALSE)$statistic
    c(difference, difference / spread, statistic / prod(lengths(sides)))
  })
  expect_equal(with(markers, rbind(difference, effect, auc)), expected, ignore_attr = TRUE)
})

test_that("a weight counts as that many rows", {
  weights <- rep(0:2, 30)
  rows <- rep(1:90, weights)
  repeated <- suppressWarnings(held_fit(`rownames<-`(set$x[rows, ], NULL), set$labels[rows]))
  expect_equal(clusterMarkers(module_fit(set, weights = weights)), clusterMarkers(repeated))
})

test_that("a variable that a cluster lacks comes last, and one cluster has no markers", {
  fit <- module_fit(set)
  fit$data[set$labels == 1, 25] <- NA
  last <- clusterMarkers(fit)[60, ]
  expect_identical(list(last$index, last$auc), list(25L, NA_real_))
  expect_message(none <- clusterMarkers(held_fit(set$x)), "one cluster")
  expect_identical(dim(none), c(0L, 7L))
  expect_argument_error(clusterMarkers(fit, top = 0), "`top`")
  expect_argument_error(clusterMarkers(fit, direction = "high"), "`direction`")
})

test_that("the values of any marker can be had, though it was not clustered", {
  set <- planted_classes()
  fit <- auto_fit(set$x, features = 10, G = 3, labels = c(g7 = "seventh"))
  markers <- clusterMarkers(fit, top = 15)
  expect_false(all(markers$name %in% colnames(fit$data)))
  expected <- scale(set$x, scale = FALSE)[, markers$name]
  expect_equal(preparedValues(fit, markers$name), expected)
  expect_equal(preparedValues(fit, markers$index), expected)
  expect_identical(preparedValues(fit, "seventh"), preparedValues(fit, "g7"))
  expect_argument_error(preparedValues(fit, c("g1", "h2")), "no values of \"h2\"")
  expect_argument_error(preparedValues(fit, TRUE), "names or positions")
})
