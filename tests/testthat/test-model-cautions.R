cautious_fit <- function(x, ..., G = 1:4, q = 1:2, modelNames = c("CCCU", "CUUC")) {
  seeded_fit(
    x, G = G, q = q, modelNames = modelNames, threads = 1,
    initialization = list(method = "kmeans"), ...
  )
}
input_said <- function(x, ...) input_cautions(list(data = x, ...), list(method = "search"))

set <- planted(n = 150, p = 6, G = 2, q = 2)

test_that("data from the model raises no caution, even where only a sample is refitted", {
  expect_identical(cautious_fit(set$x)$cautions, no_cautions)
  expect_identical(cautious_fit(planted(n = 900, p = 6, G = 3, q = 2)$x)$cautions, no_cautions)
})

test_that("the paper's two simulations raise no caution", {
  paper <- shared_source("simulations.R")
  for (design in paper$simulation_designs) {
    x <- withr::with_seed(1, paper$simulate_design(design)$y)
    expect_identical(cautious_fit(x, q = 1:3, modelNames = c("CCCC", "UUUU"))$cautions, no_cautions)
  }
})

test_that("wrong loadings are named, with a call that finds the clusters", {
  long <- planted(n = 200, p = 6, G = 2, q = 1, loadings = "free", apart = 2)
  fit <- cautious_fit(long$x)
  expect_gt(fit$G, 2)
  expect_identical(fit$cautions$kind, "misfit")
  expect_output(print(fit), "Caution: The model fits poorly")
  expect_output(print(summary(fit)), "Caution: The model fits poorly")
  advice <- 'mfabiclust(data, loadings = "free", factors = "correlated")'
  expect_match(fit$cautions$message, advice, fixed = TRUE)
  better <- cautious_fit(long$x, loadings = "free", factors = "correlated")
  expect_identical(list(better$G, better$cautions), list(2L, no_cautions))
})

test_that("heavy tails and an outlying row are named, unless the fit has t tails", {
  x <- planted_heavy(n = 200, p = 6, G = 2, q = 2, nu = 3)$x
  expect_match(cautious_fit(x)$cautions$message, "t tails raise BIC", all = FALSE)
  wild <- rbind(NA, set$x, c(60, -60))
  cautions <- suppressWarnings(cautious_fit(wild))$cautions
  expect_match(cautions$message[cautions$kind == "outlier"], 'Row 152 is an outlier.*tails = "t"')
  expect_identical(cautious_fit(wild[-1, ], tails = "t")$cautions, no_cautions)
})

test_that("the refits leave the fit and the random stream alone", {
  arguments <- list(set$x, G = 1:3, q = 1:2, modelNames = "CCCC", threads = 1)
  after <- function(fitter) withr::with_seed(1, list(do.call(fitter, arguments), runif(1)))
  direct <- after(mfabiclust)
  grid <- after(mfabiclustBIC)
  expect_identical(direct[[2]], grid[[2]])
  expect_identical(without_call(direct[[1]]), without_call(mfabiclust(x = grid[[1]])))
})

test_that("a code for a missing value is a warning, and no reason to take logs", {
  ratings <- clamp(round(4 + set$x / 3), 1, 7)
  coded <- replace(ratings, c(3, 40, 200), 99)
  expect_warning(
    fit <- cautious_fit(coded, G = 1:2), "holds 99 in 3 cells of columns 1 and 2",
    class = "mfabiclust_warning_impossible_value"
  )
  expect_false(any(grepl("logs", fit$cautions$message)))
  expect_match(input_said(replace(set$x, 5, -999))$message, "-999 in 1 cell of column 1")
  expect_identical(input_said(cbind(age = c(20:80, 99), score = 38:99 + 0.5)), no_cautions)
})

test_that("heaped ratings are named, and are no counts", {
  heaped <- withr::with_seed(1, matrix(sample(c(1:12, rep(c(1, 6, 12), 5)), 600, TRUE), 100))
  expect_identical(input_said(heaped)$kind, "discrete")
  percent <- withr::with_seed(1, matrix(sample(0:100, 600, TRUE), 100))
  expect_identical(input_said(percent), no_cautions)
})

test_that("unlogged, unnormalised and wide data are sent to the main call before the fit", {
  withr::local_seed(1)
  logs <- matrix(rnorm(1200, rep(rnorm(20, 8), each = 60)), 60)
  counts <- matrix(rpois(1200, 2^logs * 2^rnorm(60)), 60)
  expect_match(input_said(2^logs)$message, "not logged.*mfabiclustAuto")
  expect_match(input_said(counts)$message, "raw counts.*depth.*mfabiclustAuto")
  expect_match(input_said(log2(counts + 1))$message, "logarithms of raw counts.*depth")
  expect_identical(input_said(logs), no_cautions)
  expect_identical(input_said(1000 + 10 * logs), no_cautions)

  wide <- matrix(rnorm(1200), 20)
  expect_identical(input_said(wide, class = factor(rep(1:2, 10))), no_cautions)
  first <- rlang::catch_cnd(mfabiclust(wide, G = 1e3))
  expect_s3_class(first, "mfabiclust_message_wide")
  expect_match(conditionMessage(first), "more variables than rows.*mfabiclustAuto.*search")
})

test_that("the error for ordered factors says how to convert them", {
  items <- data.frame(set$x, item = ordered(rep_len(c("low", "high"), 150)))
  expect_error(mfabiclust(items), "as.integer", class = "mfabiclust_error_data")
})
