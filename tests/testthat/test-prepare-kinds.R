unsorted <- function(x) x[, withr::with_seed(1, sample(ncol(x)))]

expect_read_as <- function(x, class, kind) {
  fit <- auto_fit(x, G = 1:4)
  testthat::expect_identical(c(fit$recipe$undone$kind, fit$recipe$found)[1], kind)
  expect_same_partition(fit$classification, class)
  testthat::expect_identical(fit$cautions$kind, intersect(kind, "z_scores"))
  testthat::expect_equal(predict(fit, x[7, ])$z[1, ], fit$z[7, ])
  invisible(fit)
}

test_that("every kind of value has what the table of kinds promises", {
  for (kind in value_kinds()) {
    needs <- if (is.null(kind$undo)) "transform" else c("learn", "step")
    expect_identical(setdiff(c("name", "applies", needs), names(kind)), character())
  }
})

test_that("z-scores are ranked by how genes move together, which finds no classes in noise", {
  set <- expression_study(p = 6000)
  shuffled <- unsorted(set$x)
  fit <- expect_read_as(scale(shuffled), set$class, "z_scores")
  expect_gt(mean(colnames(set$x)[1:120] %in% colnames(fit$data)), 0.95)
  reference <- shuffled[1:24, ]
  against <- scale(shuffled, colMeans(reference), apply(reference, 2, stats::sd))
  expect_read_as(against, set$class, "z_scores")
  expect_identical(auto_fit(scale(set$x[, -(1:120)]), G = 1:4)$G, 1L)
})

test_that("shares and abundances are prepared alike in any unit", {
  set <- sequencing_study()
  shares <- proportions(set$x, 1)
  first <- expect_read_as(shares, set$class, "shares")
  expect_equal(expect_read_as(100 * shares, set$class, "shares")$data, first$data)
  expect_equal(expect_read_as(1e6 * shares, set$class, "abundances")$data, first$data)
  expect_equal(auto_fit(set$x / 7, G = 3)$data, auto_fit(set$x, G = 3)$data)
})

test_that("intensities are logged in any unit", {
  set <- expression_study()
  first <- expect_read_as(2^set$x, set$class, "intensities")
  for (unit in c(1e-7, 1e-3, 1e4)) {
    expect_equal(expect_read_as(unit * 2^set$x, set$class, "intensities")$data, first$data)
  }
})

test_that("logarithms of raw counts, or with a tiny pseudo-count, are undone", {
  set <- sequencing_study(depth = rep(c(1, 0.2), c(21, 24)))
  raw <- auto_fit(set$x, G = 3)
  for (logged in list(log2(set$x + 1), log1p(set$x), log2(set$x + 0.5))) {
    expect_equal(expect_read_as(logged, set$class, "logged_counts")$data, raw$data)
  }
  scaled <- 1e6 * proportions(set$x, 1)
  plain <- auto_fit(scaled, G = 3)
  for (logged in list(log2(scaled + 0.001), log(scaled + 1e-6), log10(scaled + 0.01))) {
    fit <- expect_read_as(logged, set$class, "tiny_pseudocount")
    expect_equal(fit$data, plain$data, tolerance = 1e-6)
  }
  expect_match(format(fit$recipe), "log10(x + 0.01) was undone", fixed = TRUE, all = FALSE)
})

test_that("zero stands for a missing intensity, logged or not", {
  set <- expression_study(function(p) stats::rnorm(p, 24, 2.5))
  limits <- withr::with_seed(1, stats::rnorm(45, 22.5, 0.7) + stats::rnorm(length(set$x)))
  unseen <- set$x < limits
  for (x in list(set$x, 2^set$x, 2^set$x / 1e8)) {
    fit <- quietly(expect_read_as(replace(x, unseen, 0), set$class, "unmeasured"))
    expect_equal(fit$data, auto_fit(replace(x, unseen, NA), G = 3)$data)
  }
})

test_that("proteins seen in one class count, but gaps by batch do not hide other classes", {
  set <- expression_study(function(p) stats::rnorm(p, 24, 2))
  owner <- ceiling(col(set$x) / 40)
  x <- replace(set$x, owner <= 3 & owner != set$class, NA)
  fit <- cautioned_fit(x, "grouped_gaps", "120 variables.*detection limit", G = 1:4)
  expect_same_partition(fit$classification, set$class)
  expect_equal(predict(fit, x[2, ])$z[1, ], fit$z[2, ])

  # In blocks, such gaps would look like assays that were bound together.
  batched <- unsorted(replace(set$x, owner > 20 & owner %% 2 == (row(x) > 21), NA))
  fit <- cautioned_fit(batched, "grouped_gaps", "were ignored", G = 1:4)
  expect_same_partition(fit$classification, set$class)
  for (n in c(9, 12)) {
    scattered <- with_holes(expression_study(n = n)$x, 0.25)
    expect_identical(nrow(auto_fit(scattered, G = 1)$cautions), 0L)
  }
})

test_that("a small panel of counts is scaled by depth, and marks in an examination are not", {
  withr::local_seed(1)
  set <- planted_classes(p = 24, marked = 4, effect = 4)
  expect_read_as(as_counts(set$x / 2 + 4), set$class, "counts")
  marks <- round(60 + 10 * stats::rnorm(40) + matrix(stats::rnorm(480, sd = 6), 40))
  expect_identical(auto_fit(marks, G = 1)$recipe$found, "measurements")
})

test_that("bulk is told from cells by its strong genes, and a close call names the other reading", {
  bulk <- sequencing_study()$x
  expect_identical(auto_fit(cbind(bulk, 0 * bulk), G = 1)$recipe$shape, "dense")
  expect_identical(auto_fit(sequencing_study(depth = 0.005)$x, G = 1)$recipe$shape, "sparse")
  lost <- withr::with_seed(1, stats::runif(length(bulk))) < 0.021
  dropouts <- replace(bulk, lost & bulk < 1e4, 0)
  cautioned_fit(dropouts, "close_guess", 'could as well be.*shape = "', G = 1)
  expect_silent(auto_fit(dropouts, G = 1, shape = "dense"))
})

test_that("one gene more than a table has changes little", {
  # The classes differ in the level of the whole list, which a correlation would remove.
  set <- planted_classes(c(30, 30), p = 400, marked = 60, effect = 2)
  x <- set$x[, -(61:120)]
  for (count in c(50, 51, 55)) {
    expect_same_partition(auto_fit(x, G = 1:4, features = count)$classification, set$class)
  }
  fit <- auto_fit(x[, 1:51], G = 1:4)
  expect_same_partition(fit$classification, set$class)
  expect_match(format(fit$recipe), 'shape = "table"', all = FALSE)
})

test_that("centred log-ratios of sparse counts are not logged a second time", {
  withr::local_seed(1)
  counts <- matrix(stats::rpois(40 * 600, rep(exp(stats::rnorm(600, -3, 2.5)), each = 40)), 40)
  ratios <- log(counts + 0.5) - rowMeans(log(counts + 0.5))
  expect_identical(quietly(auto_fit(ratios, G = 1))$recipe$transform, "none")
})
