planted_groups <- function(n, p, q) {
  matrix(rnorm(n * q), n)[, rep_len(seq_len(q), p)] + matrix(rnorm(n * p, sd = 0.7), n)
}

wide_fit <- function(x, ...) suppressMessages(mfabiclust(x, G = 1, ...))

test_that("EBIC charges each set of groups for the ways to form it", {
  set.seed(1)
  x <- scale(iris[1:4])
  fits <- mfabiclust(x, G = 2, q = 1:3, modelNames = c("CCCC", "UUUU"))$fits
  ways <- function(q) 2 * (4 * log(q) - lfactorial(q)) - 4 * log(150)
  sets <- Map(function(q, model) if (model == "CCCC") q[1] else q, fits$q, fits$modelName)
  expect_equal(fits$ebic, fits$bic - vapply(sets, function(q) sum(ways(q)), 0))
})

test_that("EBIC finds one group in noise and the planted number otherwise", {
  set.seed(1)
  noise <- matrix(rnorm(40 * 300), 40)
  planted <- planted_groups(40, 300, 12)
  for (method in c("aecm", "search")) {
    expect_identical(wide_fit(noise, method = method, criterion = "EBIC")$q, 1L)
    expect_lte(abs(wide_fit(planted, method = method, criterion = "EBIC")$q - 12), 1)
  }
})

test_that("a summary says when groups are no better than chance", {
  set.seed(1)
  notes <- function(x, method) summary(wide_fit(x, method = method))$notes
  for (method in c("aecm", "search")) {
    expect_match(notes(matrix(rnorm(30 * 150), 30), method), "than chance", all = FALSE)
    expect_false(any(grepl("than chance", notes(planted_groups(30, 150, 5), method))))
  }
})

test_that("a grid gives its best fit by EBIC without refitting", {
  set.seed(1)
  grid <- suppressMessages(mfabiclustBIC(matrix(rnorm(30 * 100), 30), G = 1))
  fit <- mfabiclust(x = grid, criterion = "EBIC")
  expect_equal(fit$ebic, max(fit$fits$ebic, na.rm = TRUE))
  expect_lt(fit$q, mfabiclust(x = grid)$q)
  expect_output(print(fit), "A larger BIC or EBIC is better")
  expect_identical(bic_layout(fit)$criterion, "EBIC")
  expect_identical(mfabiclust(x = grid, criterion = c("BIC", "ICL"))$criterion, "BIC")
})

test_that("a grid saved without EBIC says so", {
  grid <- readRDS(test_path("fixtures", "format-1.rds"))$grid
  expect_error(mfabiclust(x = grid, criterion = "EBIC"), "Fit the grid again")
})

test_that("a range far beyond the data is cut down", {
  set.seed(1)
  x <- matrix(rnorm(24), 8)
  expect_message(fit <- mfabiclust(x, G = 1:1e6, q = 1, modelNames = "CCCC"), "up to 4, so 999,996")
  expect_identical(unique(fit$fits$G), 1:5)
  expect_message(fit <- mfabiclust(x, G = 1, q = 1:1e6, modelNames = "CCCC"), "`q` up to 3")
  expect_identical(unlist(fit$fits$q), 1:4)
})

test_that("a long summary is cut to a screen, unless all is asked for", {
  set.seed(1)
  x <- planted_groups(60, 60, 15)
  colnames(x) <- paste0("gene", 1:60)
  fit <- mfabiclust(x, q = 15, modelNames = "UCCC", class = rep(1:6, 10), G = 6)
  expect_lte(length(capture.output(summary(fit))), 40)
  whole <- capture.output(summary(fit, all = TRUE))
  expect_length(unlist(regmatches(whole, gregexpr("gene", whole))), 6 * 60)
})

test_that("a grid too large to hold is refused at once", {
  x <- withr::with_seed(1, matrix(rnorm(10 * 20000), 10))
  expect_error(wide_fit(x, q = 20000, factors = "correlated"), class = "mfabiclust_error_size")
})
