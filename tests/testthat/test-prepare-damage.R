test_that("an impossible value is named, and counts as missing", {
  logged <- expression_study()$x
  counts <- sequencing_study()$x
  cases <- list(
    list(logged, -999), list(logged, 1500), list(counts, -1), list(counts, 1e13),
    list(2^logged, -999), list(stats::plogis(logged - 7), 5)
  )
  for (case in cases) {
    with_cell <- function(value) replace(case[[1]], cbind(5, 70), value)
    fit <- cautioned_fit(with_cell(case[[2]]), "impossible_value", '"s5".*ENSG0+70"', G = 3)
    expect_equal(fit$data, auto_fit(with_cell(NA), G = 3)$data)
  }
  expect_warning(suppressMessages(predict(fit, with_cell(-9)[4:6, ])), '"s5"')
})

test_that("a code for missing is found however common it is, and in a table", {
  holed <- with_holes(expression_study()$x, 0.1)
  fit <- cautioned_fit(replace(holed, is.na(holed), 9999), "impossible_value", "9999", G = 3)
  expect_equal(fit$data, auto_fit(holed, G = 3)$data)
  flowers <- replace(as.matrix(iris[1:4]), cbind(9, 2), -99)
  fit <- cautioned_fit(flowers, "impossible_value", "Sepal.Width", G = 2)
  expect_identical(which(is.na(fit$data)), 159L)
})

test_that("a stray count among many sparse cells is found outside the pilot block", {
  withr::local_seed(1)
  cells <- matrix(stats::rpois(2100 * 500, rep(stats::rexp(500), each = 2100)), 2100)
  fit <- cautioned_fit(replace(cells, cbind(1234, 9), -1), "impossible_value", "1234", G = 1)
  expect_identical(fit$recipe$found, "counts")
  expect_s3_class(measured_values(fit), "mfabiclustSparse")
})

test_that("a sample on another scale is named, and returns to its class", {
  set <- expression_study()
  cases <- list(
    with_row(set$x, 7, function(x) 2^x), with_row(set$x, 7, function(x) x * log(2)),
    with_row(set$x, 7, scale), with_row(2^set$x, 7, log2), with_row(sequencing_study()$x, 7, log1p)
  )
  for (x in cases) {
    fit <- cautioned_fit(x, "sample_scale", '"s7"', G = 1:4)
    expect_same_partition(fit$classification, set$class)
    expect_equal(quietly(predict(fit, x))$z, fit$z)
  }
})

test_that("near copies are named", {
  x <- expression_study()$x
  again <- x[c(3, 8), ] + withr::with_seed(1, stats::rnorm(2400, sd = 0.15))
  rownames(again) <- c("again3", "again8")
  cautioned_fit(rbind(x, again), "replicates", '"s3", "s8", "again3" and "again8"', G = 3)
})

test_that("clusters survive a change of units, one damaged cell and the order of the rows", {
  for (seed in 1:3) {
    withr::local_seed(seed)
    logged <- expression_study(p = 600, seed = seed)$x
    for (x in list(logged, 2^logged, sequencing_study(p = 600, seed = seed)$x)) {
      clean <- auto_fit(x, G = 1:5)
      expect_identical(nrow(clean$cautions), 0L)
      changed <- list(
        x * 10^stats::runif(1, -4, 4), x[sample(45), ],
        replace(x, sample(length(x), 1), sample(c(-999, -1, 0, 9999, 1e15), 1))
      )
      for (other in changed) {
        found <- quietly(auto_fit(other, G = 1:5))$classification
        expect_same_partition(found[rownames(x)], clean$classification)
      }
    }
  }
})
