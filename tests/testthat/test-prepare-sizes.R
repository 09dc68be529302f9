test_that("a few huge genes move neither the sizes nor the clusters", {
  set <- sequencing_study()
  taken <- round(rowSums(set$x) * rep(c(0.03, 2), c(21, 24)))
  blood <- cbind(set$x, HBB = 2 * taken, HBA2 = taken)
  fit <- cautioned_fit(blood, "dominant_genes", '"HBB" and "HBA2"', G = 1:6)
  expect_same_partition(fit$classification, set$class)
  sizes <- library_sizes(blood, fit$recipe)
  expect_lt(max(sizes) / min(sizes), 1.25)

  clean <- auto_fit(set$x, G = 3)
  swollen <- replace(set$x[1:3, ], cbind(1:3, 500), 5 * rowSums(set$x[1:3, ]))
  expect_equal(
    library_sizes(swollen, clean$recipe), library_sizes(set$x[1:3, ], clean$recipe),
    tolerance = 0.01
  )
})

test_that("a gene that takes most of some cells' reads hardly moves their sizes", {
  cells <- sequencing_study(depth = 0.005)$x
  red <- cbind(cells, HBB = rowSums(cells) * rep(c(3, 0), c(5, 40)))
  recipe <- auto_fit(red, G = 1)$recipe
  expect_identical(recipe$shape, "sparse")
  moved <- library_sizes(red, recipe) / library_sizes(cbind(cells, 0), recipe)
  # Their totals have grown fourfold.
  expect_lt(max(moved), 1.25)
})

test_that("a container's own size factors are used, for new samples too", {
  skip_if_not_installed("SingleCellExperiment")
  counts <- sequencing_study()$x
  factors <- withr::with_seed(1, stats::runif(45, 0.7, 1.4))
  whole <- SingleCellExperiment::SingleCellExperiment(list(counts = t(counts)))
  SingleCellExperiment::sizeFactors(whole) <- factors
  fit <- auto_fit(whole, G = 3)
  scale <- fit$recipe$depth / fit$recipe$size_per_factor
  logged <- log2(1 + scale * counts / factors)[, colnames(fit$data)]
  expect_equal(fit$data, less_by_column(logged, colMeans(logged)))
  expect_equal(scale, 1, tolerance = 0.2)
  expect_match(format(fit$recipe), "own size factors", all = FALSE)
  expect_equal(predict(fit, whole[, 4])$z[1, ], fit$z[4, ])
  SingleCellExperiment::sizeFactors(whole) <- 1e6 * factors
  expect_equal(predict(fit, whole)$z, fit$z)
})

test_that("a failed library is named, and makes no cluster", {
  set <- sequencing_study()
  thin <- function(counts) withr::with_seed(1, stats::rbinom(length(counts), counts, 0.01))
  x <- with_row(set$x, 7, thin)
  for (raw in list(x, 1e6 * proportions(x, 1))) {
    fit <- cautioned_fit(raw, "failed_library", '"s7"', G = 1:5)
    expect_identical(fit$G, 3L)
    expect_same_partition(fit$classification[-7], set$class[-7])
    expect_equal(predict(fit, raw)$z, fit$z)
  }
})
