test_that("the search beats the published algorithm in every cell of the paper's data", {
  floors <- c(wine13 = -5310, alon22 = -2945, golub40 = -5860)
  for (name in names(floors)) {
    x <- shared_data(name)$x
    search <- seeded_fit(x, G = 1:4, q = 1:8, method = "search")
    published <- seeded_fit(x, G = 1:4, q = 1:8)$BIC
    expect_gte(search$bic, floors[[name]])
    expect_gte(min((search$BIC - published)[!is.na(published)]), -1)
  }
})

test_that("the search finds the wines' best four clusters from any seed", {
  x <- shared_data("wine13")$x
  for (seed in 1:10) {
    withr::local_seed(seed)
    fit <- mfabiclust(x, G = 4, q = 1:8, method = "search", initialization = list(method = "hc"))
    expect_gte(fit$bic, -5310)
  }
})

test_that("the search finds each cluster's own q in the paper's second simulation", {
  designs <- shared_source("simulations.R")
  drawn <- withr::with_seed(1, designs$simulate_design(designs$simulation_designs$second))
  fit <- seeded_fit(drawn$y, G = 1:4, q = 1:4, method = "search")
  expect_identical(fit$modelName, "UUUU")
  expect_equal(c(fit$columnClassification), unlist(designs$simulation_designs$second$groups))
  expect_match(fit$fits$status, "^dropped", all = FALSE)
})

test_that("the search recovers rows and groups of wide data", {
  withr::local_seed(1)
  class <- rep_len(1:3, 100)
  groups <- sample(rep_len(1:20, 2000))
  means <- cbind(matrix(rnorm(600, sd = 2), 3), matrix(0, 3, 1800))
  x <- means[class, ] + matrix(rnorm(2000), 100)[, groups] + rnorm(2e5)
  fit <- mfabiclust(x, G = 1:4, method = "search")
  expect_gte(ari(fit$classification, class), 0.95)
  expect_gte(min(apply(fit$columnClassification, 2, ari, groups)), 0.95)
})

test_that("the search frees rows that the published algorithm leaves where they started", {
  set <- planted(40, 1000, G = 2, q = 4, apart = 0.25)
  start <- list(z = replace(set$class, c(1:3, 38:40), c(2, 2, 2, 1, 1, 1)))
  from <- function(method) quietly(small_fit(set$x, method, q = 4, initialization = start))
  expect_lt(ari(from("aecm")$classification, set$class), 1)
  expect_equal(ari(from("search")$classification, set$class), 1)
})

test_that("wide noise has one cluster, and a widened q stays within twice the rows", {
  x <- withr::with_seed(1, matrix(rnorm(16 * 400), 16))
  fit <- seeded_fit(x, G = 1:2, modelNames = c("UUUC", "UCUC", "CCCC"), method = "search")
  expect_identical(fit$G, 1L)
  expect_lte(max(unlist(fit$fits$q)), 32)
})

test_that("the search does not depend on the order of the columns", {
  x <- planted(80, 30, q = 5, apart = 0.7)$x
  order <- withr::with_seed(1, sample(30))
  fits <- lapply(list(x, x[, order]), seeded_fit, G = 2:3, q = 3:6, modelNames = c("UUUU", "CCCU"),
                 method = "search")
  expect_identical(fits[[2]]$BIC, fits[[1]]$BIC)
  groups <- lapply(fits, `[[`, "columnClassification")
  expect_same_partition(groups[[2]][, 1], groups[[1]][order, 1])
})

test_that("neither method needs a p-by-p matrix", {
  # One would take 29 GB.
  set <- planted(12, 60000, G = 2, q = 2, apart = 2)
  for (method in both_methods) {
    fit <- quietly(small_fit(set$x, method, modelNames = "CCCC"))
    expect_same_partition(predict(fit, set$x)$classification, set$class)
    expect_output(print(summary(fit)), "CCCC")
  }
})

test_that("a search that explores on a sample reports the fit of all rows", {
  set <- planted(40000)
  fit <- seeded_fit(set$x, G = 2:3, q = 2:4, modelNames = c("UUUU", "CCCC"), method = "search")
  expect_identical(unclass(fit)[c("modelName", "q")], list(modelName = "CCCC", q = rep(3L, 3)))
  expect_dense_agreement(fit)
})
