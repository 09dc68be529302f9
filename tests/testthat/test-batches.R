# The largest gap between the batches' means of the first class's markers, within a class.
false_shift <- function(values, set) {
  markers <- rowMeans(values[, paste0("g", 1:20)], na.rm = TRUE)
  means <- tapply(markers, list(set$class, set$batch), mean)
  max(apply(means, 1, function(row) diff(range(row, na.rm = TRUE))))
}

test_that("classes come back from batches of any composition, whatever their effect", {
  designs <- list(
    opposite = opposite_mixes, even = matrix(15, 2, 3), small = rbind(c(8, 2), c(2, 8), c(5, 5)),
    lacking = rbind(rep(15, 5), c(15, 15, 15, 0, 0), c(15, 15, 15, 0, 0))
  )
  for (counts in designs) {
    for (shift in c(0, 2)) {
      set <- planted_batches(counts, shift)
      expect_same_partition(auto_fit(set$x, adjust = set$batch)$classification, set$class)
    }
  }
})

test_that("the values keep no false shift, as if the classes had been in the regression", {
  set <- planted_batches(opposite_mixes)
  fit <- auto_fit(set$x, G = 3, adjust = set$batch, centre = FALSE)
  known <- stats::coef(stats::lm(set$x ~ set$batch + factor(set$class)))[2, ]
  expect_lt(max(abs(fit$recipe$coefficients[2, ] - known)[1:60]), 0.25)
  expect_gt(false_shift(stats::residuals(stats::lm(set$x ~ set$batch)), set), 1.5)
  expect_lt(false_shift(fit$data, set), 0.25)
  expect_equal(unname(colMeans(fit$data)), numeric(300))
  expect_match(format(fit$recipe), "differed in composition", all = FALSE)
  expect_equal(predict(fit, set$x, adjust = set$batch)$z, fit$z)
})

test_that("missing values and standardising leave the correction as it is", {
  set <- planted_batches(opposite_mixes)
  for (transform in c("none", "scale")) {
    x <- with_holes(set$x, 0.2)
    fit <- auto_fit(x, G = 3, adjust = set$batch, transform = transform, centre = FALSE)
    expect_lt(false_shift(fit$data, set), 0.4)
    expect_equal(suppressMessages(predict(fit, x, adjust = set$batch))$z, fit$z)
  }
})

test_that("genes that mark uneven classes are chosen by their whole variance", {
  set <- planted_batches(rbind(c(190, 10), c(10, 190)))
  # These vary more than the markers do within batches, and less than they do in all.
  x <- set$x * rep(rep(c(1, 1.4), c(260, 40)), each = 400)
  fit <- auto_fit(x, G = 2, adjust = set$batch, features = 80, centre = FALSE)
  expect_setequal(colnames(fit$data)[fit$recipe$compared[1:40]], paste0("g", 1:40))
  expect_setequal(fit$excluded$columns$name, setdiff(colnames(x), colnames(fit$data)))
})

test_that("the result depends on neither the rows' order, the batches' names nor the threads", {
  set <- planted_batches(opposite_mixes)
  fit <- auto_fit(set$x, G = 3, adjust = set$batch, threads = 1)
  rows <- withr::with_seed(1, sample(112))
  other <- auto_fit(set$x[rows, ], G = 3, adjust = match(set$batch[rows], c("b", "a")))
  expect_equal(other$data, fit$data[rows, ])
})

test_that("even batches and an earlier fit's clusters lose their whole means", {
  set <- planted_batches(matrix(15, 2, 3))
  fit <- auto_fit(set$x, G = 3, adjust = set$batch)
  expect_lt(max(abs(rowsum(fit$data, set$batch))), 1e-8)

  set <- planted_batches(opposite_mixes, shift = 3)
  first <- auto_fit(set$x, G = 2)
  expect_same_partition(first$classification, set$batch)
  expect_lt(max(abs(rowsum(auto_fit(set$x, G = 2, adjust = first)$data, set$batch))), 1e-8)
})

test_that("a quantity keeps its slope beside two kinds of batch", {
  set <- planted_batches(opposite_mixes)
  sheet <- data.frame(run = set$batch, age = sin(1:112), lane = rep_len(c("x", "y"), 112))
  x <- set$x + outer(sheet$age, cos(1:300)) + outer(sheet$lane == "x", sin(1:300))
  fit <- auto_fit(x, adjust = sheet, centre = FALSE)
  expect_same_partition(fit$classification, set$class)
  slopes <- stats::coef(stats::lm(x ~ run + scale(age) + lane, sheet))[3, ]
  expect_equal(fit$recipe$coefficients[3, ], slopes, ignore_attr = TRUE)
})

test_that("a table and given coordinates are corrected too", {
  set <- planted_batches(opposite_mixes)
  table <- t(rowsum(t(set$x[, 1:60]), rep(1:6, each = 10))) / 10
  expect_same_partition(auto_fit(table, G = 3, adjust = set$batch)$classification, set$class)
  fit <- auto_fit(set$x, adjust = set$batch, embedding = set$clean[, 1:60], centre = FALSE)
  expect_lt(false_shift(fit$data, set), 0.25)
})

test_that("sparse cells are corrected without being made dense", {
  skip_if_not_installed("Matrix")
  set <- planted_batches(25 * opposite_mixes, shift = 0.3)
  counts <- Matrix::Matrix(as_counts(set$x, level = 0.001), sparse = TRUE)
  fit <- auto_fit(counts, G = 3, adjust = set$batch)
  expect_true(is_sparse_values(measured_values(fit)))
  expect_gt(ari(fit$classification, set$class), 0.95)
  expect_lt(false_shift(fit$data, set), 0.2)
  expect_identical(predict(fit, counts, adjust = set$batch)$classification, fit$classification)
})

test_that("a type that a batch moves further stays whole, and types of their own stay apart", {
  set <- planted_batches(matrix(60, 2, 3), shift = 0.3)
  moved <- set$class == 1
  set$x[moved, ] <- set$clean[moved, ] + 2.5 * (set$x - set$clean)[moved, ]
  fit <- auto_fit(set$x, adjust = set$batch, shape = "sparse")
  expect_same_partition(fit$classification, set$class)
  expect_output(print(fit), "leave out 1 direction")
  expect_equal(predict(fit, set$x, adjust = set$batch)$z, fit$z)

  for (shift in c(0, 0.3, 1)) {
    set <- planted_batches(rbind(c(60, 60, 60, 0), c(60, 60, 0, 60)), shift)
    fit <- auto_fit(set$x, adjust = set$batch, shape = "sparse")
    expect_same_partition(fit$classification, set$class)
  }
})

test_that("treated blood keeps its monocytes whole, and its two kinds of T cell apart", {
  skip_if_not_installed("Matrix")
  set <- readRDS(shared_path("studies", "kang.rds"))
  counts <- table(set$class, auto_fit(set$x, adjust = set$batch)$classification)
  expect_gt(min(apply(proportions(counts, 1), 1, max)), 0.7)
  expect_identical(anyDuplicated(max.col(counts, "first")), 0L)
})

test_that("a small type that moves several times as far as the average stays whole", {
  set <- planted_batches(rbind(c(40, 80, 80), c(40, 80, 80)), shift = 0.2)
  moved <- set$class == 1
  set$x[moved, ] <- set$clean[moved, ] + 4 * (set$x - set$clean)[moved, ]
  fit <- auto_fit(set$x, adjust = set$batch, shape = "sparse")
  expect_same_partition(fit$classification, set$class)
})
