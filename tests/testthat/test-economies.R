# What fits of large data leave out must not change their answer.

test_that("dropping hopeless fits keeps each model's best", {
  x <- planted(1200)$x
  models <- c("UUUU", "CCCC")
  start <- list(z = planted(1200)$class)
  raced <- seeded_fit(x, q = 1:6, modelNames = models, qSearch = "equal", initialization = start)
  expect_match(raced$fits$status, "^dropped", all = FALSE)
  alone <- vapply(1:6, function(q) {
    c(seeded_fit(x, q = q, modelNames = models, initialization = start)$BIC)
  }, numeric(2))
  expect_identical(c(raced$BIC), apply(alone, 1, max))
})

test_that("on wide data only the models that can win are finished, and the others say so", {
  set <- planted(90, 200, G = 2, q = 3)
  grid <- function(...) quietly(withr::with_seed(1, mfabiclustBIC(set$x, G = 1:3, ...)))
  raced <- grid(threads = 2)
  fits <- attr(raced, "fits")
  expect_identical(attr(grid(threads = 1), "fits"), fits)
  alone <- sapply(colnames(raced), function(model) grid(modelNames = model)[, 1])
  expect_equal(apply(raced[, ], 1, max, na.rm = TRUE), apply(alone, 1, max, na.rm = TRUE))
  for (G in 1:3) expect_true(mfabiclust(x = raced, G = G)$converged)

  is_dropped <- dropped_cells(fits)
  expect_gt(sum(is_dropped), 16)
  expect_lt(max(abs(raced / alone - 1)[!is_dropped], na.rm = TRUE), 0.002)
  expect_true(all(raced[is_dropped] <= alone[is_dropped] + 1e-6))
  expect_output(print(raced), "[0-9][*].*[*] Dropped")
  expect_warning(mfabiclust(x = raced, G = 3, modelNames = "UUUU"), "left unfinished")

  skip_if_not_installed("BiocParallel")
  expect_identical(attr(grid(BPPARAM = BiocParallel::SerialParam()), "fits"), fits)
})

test_that("a failure while the starts are made stops the engine, which waits for them", {
  problem <- list(data = planted()$x, copyOf = rep(NA, 9))
  task <- list(
    G = 2L, models = "CCCC", loadings = "binary", factors = "independent", q = 1L,
    q_search = "equal"
  )
  settings <- list(method = "aecm", criterion = "BIC", control = mfabiclustControl())
  fail <- function(send) stop("no start")
  expect_error(regexp = "no start", engine_grid_while_starting(
    engine_data(problem), list(task), engine_settings(settings, 2L), fail, FALSE, NULL
  ))
})

test_that("on very tall data the best model is finished, and those that creep behind it are not", {
  x <- planted(100001, 6, G = 2, q = 2)$x
  fit <- function(models, ...) small_fit(x, G = 3, modelNames = models, ...)
  models <- c("CCCC", "CCCU", "CUUU")
  raced <- fit(models)
  expect_identical(raced$fits$status[1:2], c("converged", "dropped: behind a better fit"))
  in_full <- fit("CCCC", control = list(tol = 0, itmax = length(raced$trace)))
  expect_equal(raced$trace, in_full$trace, tolerance = 1e-12)
  alone <- fit("CCCU")
  expect_true(alone$converged)
  expect_gt(length(alone$trace), raced$fits$iterations[2])
  expect_lt(alone$bic, raced$bic)
  expect_true(fit(models, criterion = "ICL")$converged)

  skip_if_not_installed("BiocParallel")
  expect_identical(fit(models, BPPARAM = BiocParallel::SerialParam())$fits, raced$fits)
})

test_that("wide data whose rows have settled is fitted as if they were held", {
  set <- planted(240, 300, q = 4)
  fit <- function(...) small_fit(set$x, G = 3, q = 4, control = list(tol = 0, itmax = 8), ...)
  free <- suppressMessages(fit(initialization = list(z = set$class)))
  expect_equal(free$trace, suppressMessages(fit(class = set$class))$trace, tolerance = 1e-10)
})

test_that("scoring each cluster of wide data on its own rows gives the fit from all rows", {
  for (n in c(100, 240)) {
    set <- planted(n, n + 10, q = 4, apart = 0.4)
    start <- replace(set$class, 1:30, rep(1:3, each = 10))
    known <- replace(set$class, seq_len(n - 9), NA)
    weights <- rep_len(c(1, 2, 0, 1), n)
    fit <- function(rows, weights) {
      suppressMessages(small_fit(
        set$x[rows, ], G = 3, q = 4, modelNames = "CUUC", weights = weights,
        initialization = list(z = start[rows]), class = known[rows]
      ))
    }
    wide <- fit(seq_len(n), weights)
    expect_false(identical(unname(wide$classification), start))
    # Two rows of half the weight are one row, and make the data tall.
    expect_equal(wide$trace, fit(rep(seq_len(n), 2), rep(weights / 2, 2))$trace, tolerance = 1e-9)
  }
})

test_that("the models of a task are parted among workers only where none helps another", {
  parts <- function(method, n) engine_method_properties(method, n, 100L)$can_part_models
  expect_true(parts("aecm", 100000L))
  expect_false(any(parts("search", 500L), parts("aecm", 100001L), parts("aecm", 99L)))
})

test_that("the rough ranking of many groups finds them, in any units", {
  for (loadings in c("binary", "free")) {
    set <- planted(160, 280, G = 2, q = 70, loadings = loadings)
    for (unit in c(1e-40, 1e40)) {
      fit <- small_fit(
        set$x * unit, "search", q = 70, modelNames = "CUUU", loadings = loadings, class = set$class
      )
      expect_gt(ari(fit$columnClassification[, 1], set$groups), 0.97)
    }
  }
})

test_that("a fit from the members of each cluster is the fit from all rows", {
  set <- planted(300, 40, G = 4, q = 8, apart = 2)
  fit <- function(x, ...) {
    small_fit(x, G = 4, q = 8, modelNames = "UUUU", initialization = list(z = set$class), ...)
  }
  # Two rows of half the weight are one row, and 150 of them are too few to be gathered.
  half <- seq(1, 300, by = 2)
  twice <- rep(half, 2)
  set$class <- set$class[twice]
  large <- fit(set$x[twice, ], weights = rep(0.5, 300))
  set$class <- set$class[1:150]
  expect_equal(large$trace, fit(set$x[half, ])$trace)
})

for (method in both_methods) {
  test_that(paste(method, "with all rows held gives the likelihood of the rows themselves"), {
    set <- planted(600, 24, q = 4)
    fit <- function(class) {
      small_fit(set$x, method, G = 3, q = 4, modelNames = "UUUU", class = class)
    }
    held <- fit(set$class)
    # One free row among clusters that are far apart changes nothing but the way of working.
    expect_equal(held$loglik, fit(replace(set$class, 1, NA))$loglik, tolerance = 1e-6)
    expect_dense_agreement(small_fit(set$x, method, G = 1, q = 4))
  })
}

test_that("a climb that creeps leaps ahead, and never down", {
  x <- planted(3000, G = 1)$x
  fit <- small_fit(x, "search", G = 2, q = 3, control = list(tol = 1e-3))
  expect_true(fit$converged)
  expect_gt(length(fit$trace), 24)
  expect_gte(min(diff(fit$trace)), 0)
  expect_dense_agreement(fit)
})

test_that("the grid for tables finds clusters side by side, and has a fit at every G", {
  withr::local_seed(1)
  class <- rep(1:2, 60)
  x <- scale(rnorm(120, sd = 10) + outer(class, c(4, -4, 4, -4)) + rnorm(480))
  grid <- table_grid(x, 1:4, default_run_settings(NULL), NULL)
  expect_same_partition(mfabiclust(x = grid)$classification, class)
  few <- table_grid(x[1:20, ], 1:5, default_run_settings(NULL), NULL)
  expect_true(all(rowSums(!is.na(few)) > 0))
  one_column <- table_grid(x[, 1, drop = FALSE], 1:3, default_run_settings(NULL), NULL)
  expect_identical(mfabiclust(x = one_column)$G, 1L)
})

test_that("mclust's slow models are held to a count of operations", {
  work <- function(p, G) prod(mixture_limits("VVE", c(600, p), G)) * G * p^3
  expect_lt(max(work(30, 9), work(13, 3), work(5, 2)), 1e9)
})

test_that("progress names its stage and moves inside one long fit", {
  set <- planted()
  data <- engine_data(list(data = set$x, copyOf = rep(NA, ncol(set$x))))
  start <- list(rows = seq_along(set$class), z = indicators(set$class, 3))
  task <- list(
    G = 3L, models = "UUUU", loadings = "binary", factors = "independent", q = 3L,
    tails = "normal", q_search = "equal", starts = list(start)
  )
  control <- mfabiclustControl(tol = 0, itmax = 2e9)
  settings <- engine_settings(list(method = "aecm", criterion = "BIC", control = control), 1L)
  job <- engine_value(.Call(wrap__start_grid, data, list(task), settings))
  withr::defer(.Call(wrap__stop_job, job))
  for (wait in 1:1000) {
    state <- engine_value(.Call(wrap__poll_job, job))
    if (state$progress > 0.3) break
  }
  expect_gt(state$progress, 0.3)
  expect_identical(state$stage, "G = 3, fitting each q")
})

test_that("the grid for tables finds round clusters of few rows", {
  withr::local_seed(1)
  class <- rep_len(1:3, 60)
  x <- scale(matrix(rnorm(45, sd = 1.3), 3)[class, ] + rnorm(900))
  fit <- mfabiclust(x = table_grid(x, 1:4, default_run_settings(NULL), NULL))
  expect_gt(ari(fit$classification, class), 0.9)
})

test_that("the engine refuses a string that it does not know", {
  expect_error(
    engine_method_properties("serach", 10L, 10L), "`method` must be one of.*serach",
    class = "mfabiclust_error_engine"
  )
  fit <- blocks_fit()
  fit$factors <- "oblique"
  expect_error(engine_posterior(fit, fit$data), "`factors`", class = "mfabiclust_error_engine")
})
