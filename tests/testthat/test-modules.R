set <- module_data()
fit <- module_fit(set)
modules <- geneModules(fit)

test_that("modules are the planted ones, without the markers or the unrelated genes", {
  expect_named(modules, c("name", "index", "module", "correlation", "rank"))
  expect_identical(modules$name, colnames(set$x))
  expect_identical(modules$module, set$module)
  expect_identical(is.na(modules$rank), is.na(set$module))
  overall <- geneModules(fit, clusters = "ignored", minSize = 4)$module
  expect_identical(which(overall == overall[25]), 25:30)
})

test_that("a correlation is with the other members within clusters, and gives the rank", {
  z <- scale(within_clusters(set$x, set$labels))
  expected <- vapply(1:14, function(j) cor(z[, j], rowSums(z[, setdiff(1:14, j)])), 0)
  expect_equal(modules$correlation[1:14], expected)
  expect_equal(modules$rank[1:14], rank(-expected))
})

test_that("the modules do not depend on the groups, the units, the seed or the threads", {
  one_group <- module_fit(set, q = 1)
  scattered <- module_fit(set, q = 12, columnClass = rep(1:12, 5))
  rescaled <- fit
  rescaled$data <- sweep(fit$data, 2, 10^seq(-6, 6, length.out = 60), "*") + 1e-3
  for (other in list(one_group, scattered, rescaled)) expect_equal(geneModules(other), modules)
  withr::local_seed(2)
  state <- .Random.seed
  expect_identical(geneModules(fit, threads = 1), modules)
  expect_identical(.Random.seed, state)
})

test_that("the arguments set the merging, the size, the strength and the signs", {
  withr::local_seed(2)
  first <- rnorm(200)
  factors <- unname(cbind(first, 0.7 * first + 0.7 * rnorm(200), -first))
  x <- factors[, rep(1:3, c(12, 10, 8))] + matrix(rnorm(6000, sd = 0.5), 200)
  related <- held_fit(x)
  expect_identical(geneModules(related)$module, rep(1:2, c(22, 8)))
  expect_identical(geneModules(related, merge = 0.8)$module, rep(1:3, c(12, 10, 8)))
  expect_identical(geneModules(related, minSize = 9)$module, rep(c(1L, NA), c(22, 8)))
  expect_true(all(is.na(geneModules(related, minCorrelation = 0.95)$module)))
  unsigned <- geneModules(related, signed = FALSE)
  expect_identical(unsigned$module, rep(1L, 30))
  expect_identical(abs(sum(sign(unsigned$correlation) * rep(c(1, -1), c(22, 8)))), 30)
  expect_gt(unsigned$correlation[unsigned$rank == 1], 0)
})

test_that("noise gives no module, even with heavy tails or one wild sample", {
  withr::local_seed(1)
  noise <- held_fit(matrix(rnorm(40 * 300), 40))
  finds <- function(x) any(!is.na(geneModules(replace(noise, "data", list(x)))$module))
  expect_lte(sum(replicate(20, finds(matrix(rnorm(12000), 40)))), 1)
  expect_lte(sum(replicate(20, finds(matrix(rt(12000, 3), 40)))), 1)
  expect_false(finds(replace(noise$data, cbind(1, 1:30), 15)))
})

test_that("clusters with their own groups have their own modules, numbered alike", {
  own <- geneModules(module_fit(module_data(c(80, 60)), modelNames = "UUUU"))
  expect_named(own, c("name", "index", "cluster", "module", "correlation", "rank"))
  expect_identical(own$cluster, rep(1:2, each = 60))
  expect_identical(own$module[c(1:24, 61:84)], rep(c(1L, NA, 1L, 2L), c(14, 10, 14, 10)))
})

test_that("missing cells, copies and set-aside columns keep their places", {
  x <- with_holes(set$x, 0.05)
  x <- cbind(constant = 1, x, twin = x[, 3])
  gappy <- geneModules(suppressWarnings(held_fit(x, set$labels)))
  expect_identical(gappy$index, 2:62)
  expect_identical(gappy$module[c(1:24, 61)], set$module[c(1:24, 3)])
  expect_identical(gappy$rank[61], gappy$rank[3] + 1L)
  expect_equal(gappy$correlation[1:14], modules$correlation[1:14], tolerance = 0.06)
})

test_that("a weight counts as that many rows, but not as more evidence", {
  weights <- rep(c(0, 1, 2, 1), 20)
  rows <- rep(1:80, weights)
  weighted <- module_fit(set, weights = weights)
  repeated <- suppressWarnings(held_fit(unname(set$x[rows, ]), set$labels[rows]))
  expect_equal(geneModules(weighted)$correlation[1:14], geneModules(repeated)$correlation[1:14])
  expect_equal(moduleScores(weighted)[rows, 1], moduleScores(repeated)[, 1], ignore_attr = TRUE)
  expect_equal(geneModules(module_fit(set, weights = rep(1000, 80))), modules)
})

test_that("many rows give the same modules, with exact correlations", {
  large <- module_data(c(3000, 2000))
  found <- geneModules(module_fit(large))
  z <- scale(within_clusters(large$x[, 1:14], large$labels))
  expect_identical(found$module, large$module)
  expect_equal(found$correlation[1], cor(z[, 1], rowSums(z[, -1])))
})

test_that("small tables and saved fits have modules, scores, tightness and markers", {
  x <- unname(set$x[, c(1, 2, 40)])
  expect_identical(geneModules(held_fit(x, q = 1))$module, c(1L, 1L, NA))
  alone <- held_fit(x[, 1, drop = FALSE], set$labels, q = 1)
  for (any_fit in c(readRDS(test_path("fixtures", "format-1.rds"))$fits, list(alone))) {
    count <- length(setdiff(geneModules(any_fit)$module, NA))
    expect_identical(dim(moduleScores(any_fit)), c(any_fit$n, count))
    expect_identical(nrow(moduleTightness(any_fit)), count * any_fit$G)
    expect_identical(nrow(clusterMarkers(any_fit)), any_fit$d * any_fit$G)
  }
})

test_that("a score is the mean z-score, and a new sample's depends on no other", {
  z <- scale(set$x) * sqrt(80 / 79)
  scores <- moduleScores(fit)
  expect_equal(scores, cbind(module1 = rowMeans(z[, 1:14]), module2 = rowMeans(z[, 15:24])))
  expect_equal(moduleScores(fit, set$x[3, 60:1, drop = FALSE]), scores[3, , drop = FALSE])
  gappy <- suppressMessages(moduleScores(fit, replace(set$x[3, ], 2:24, NA)))
  expect_equal(c(gappy), c(z[3, 1], NA))
  hubs <- modules[which(modules$rank == 1), ]
  expect_equal(moduleScores(fit, modules = hubs), z[, hubs$index], ignore_attr = TRUE)
})

test_that("tightness is the mean correlation between members", {
  found <- moduleTightness(fit)
  pairs <- cor(set$x[set$labels == 2, 15:24])
  expect_equal(found$tightness[4], mean(pairs[upper.tri(pairs)]))
  expect_identical(found$n, c(50L, 30L, 50L, 30L))
  expect_equal(found$elsewhere, found$tightness[c(2, 1, 4, 3)])
})

test_that("a module of one cluster is specific to it, and a module of both is not", {
  outcomes <- vapply(1:20, function(seed) {
    planted <- module_data(seed = seed)
    planted_fit <- module_fit(planted)
    found <- geneModules(planted_fit)
    tightness <- moduleTightness(planted_fit, found)
    owners <- function(gene) tightness$cluster[tightness$specific & tightness$module %in% gene]
    truth <- 1.44 / 2.44
    c(
      one = identical(owners(found$module[15:24]), 2L), both = !any(owners(found$module[1:14])),
      covered = tightness$lower[1] < truth && truth < tightness$upper[1]
    )
  }, logical(3))
  expect_true(all(rowSums(outcomes) >= c(18, 18, 17)))
})

test_that("a module is specific to the right cluster when mfabiclustAuto() finds the clusters", {
  outcomes <- vapply(1:20, function(seed) {
    planted <- module_data(seed = seed)
    rows <- rank(planted$labels, ties.method = "first")
    markers <- planted_classes(c(50, 30), p = 200, seed = seed + 20)$x[rows, ]
    found_fit <- auto_fit(cbind(planted$x + 7, markers))
    found <- geneModules(found_fit)
    tightness <- moduleTightness(found_fit, found)
    owners <- function(genes) {
      module <- found$module[found$name %in% paste0("gene", genes)]
      tightness$cluster[tightness$specific & tightness$module %in% module]
    }
    c(one = identical(owners(15:24), 2L), both = length(owners(1:14)) == 0)
  }, logical(2))
  expect_gte(min(rowSums(outcomes)), 18)
})

test_that("a module of a rare cluster is not lost among the other rows", {
  rare <- module_data(c(3000, 25))
  rare_fit <- module_fit(rare)
  found <- geneModules(rare_fit)
  expect_identical(found$module, rare$module)
  expect_identical(moduleTightness(rare_fit, found)$specific, c(FALSE, FALSE, FALSE, TRUE))
})

test_that("neither a small cluster nor one wild sample makes a module specific", {
  specific <- vapply(1:20, function(seed) {
    small <- module_data(c(5, 6, 3, 60), seed)
    any(moduleTightness(module_fit(small, modelNames = "CCCC"), modules[1:14, ])$specific)
  }, NA)
  expect_lte(sum(specific), 1)
  unrelated <- transform(modules[41:60, ], module = 1, correlation = 1)
  fit$data[match(2, set$labels), 41:60] <- 20
  wild <- moduleTightness(fit, unrelated)
  expect_gt(wild$tightness[2], 0.8)
  expect_false(any(wild$specific))
})

test_that("bad arguments are refused by name", {
  expect_argument_error(geneModules(set$x), "`fit`")
  expect_argument_error(geneModules(fit, merge = 2), "`merge` must be one number from 0 to 1")
  expect_argument_error(geneModules(fit, minCorrelation = NA), "`minCorrelation`")
  expect_argument_error(geneModules(fit, minSize = 1), "`minSize` must be one whole number of 2")
  expect_argument_error(geneModules(fit, clusters = "all"), "`clusters`")
  expect_argument_error(moduleScores(fit, modules = 1:2), "`modules` must be a data frame")
  expect_argument_error(moduleScores(fit, modules = modules[-2]), "lacks the column index")
  expect_argument_error(
    moduleTightness(fit, transform(modules, name = rev(name))), "variables \"gene60\""
  )
})
