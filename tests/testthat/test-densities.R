set <- planted(n = 120, p = 6, G = 2, q = 2)
new <- with_holes(planted(n = 150, p = 6, G = 2, q = 2)$x[1:20, ], 0.2)

quick_fit <- function(x = set$x, ...) {
  seeded_fit(x, q = 2, modelNames = "CUUU", threads = 1, ...)
}
quiet_predict <- function(...) suppressWarnings(suppressMessages(predict(...)))

test_that("the densities of new rows are the dense ones, and logLik() is their sum", {
  for (tails in c("normal", "t")) {
    fit <- quick_fit(G = 2, tails = tails)
    dense <- log(rowSums(exp(dense_log_joint(fit, new))))
    expect_equal(quiet_predict(fit, new)$logDensity, dense)
    total <- suppressWarnings(suppressMessages(logLik(fit, newdata = new)))
    expect_equal(c(total, attr(total, "nobs")), c(sum(dense), 20))
    expect_equal(sum(predict(fit)$logDensity), fit$loglik)
  }
  expect_warning(logLik(fit, newData = new), "newdata", class = "mfabiclust_warning_argument")
})

test_that("predict() names the known labels, and has none for a further cluster", {
  labels <- c("wild", "tame")[set$class]
  fit <- quick_fit(G = 2, class = labels)
  expect_identical(predict(fit)$class, factor(labels))
  expect_gt(mean(predict(fit, set$x)$class == labels), 0.95)
  expect_null(predict(quick_fit(G = 2))[["class"]])

  partial <- quick_fit(G = 2, class = ifelse(set$class == 1, "wild", NA))
  expect_identical(is.na(predict(partial)$class), partial$classification == 2)
})

test_that("the main call gives densities for a table, and refuses for wide data", {
  saved <- readRDS(test_path("fixtures", "auto-1.rds"))
  table <- saved$table
  expect_equal(c(logLik(table$fit, newdata = table$raw)), table$fit$loglik)
  expect_null(predict(saved$wide$fit)$logDensity)
  expect_error(logLik(saved$wide$fit, saved$wide$raw), "no density", class = "mfabiclust_error")
})

test_that("a variance near zero does not make a far row likely", {
  fit <- quick_fit(G = 2, factors = "correlated")
  fit$parameters$variance$D[match(1:2, fit$columnClassification[, 2]), 2] <- 4e-15
  rows <- set$x[1:10, ] + 1000
  joint <- dense_log_joint(fit, rows)
  expect_equal(quiet_predict(fit, rows)$logDensity, apply(joint, 1, max), tolerance = 1e-10)
})

# Three clusters in rounded values, with one of the flaws that real tables have.
flawed <- function(flaw, seed) {
  withr::local_seed(seed)
  class <- rep_len(1:3, 90)
  x <- round(45 + 5 * (matrix(rnorm(540), ncol = 6) + 3.5 * outer(class, rep(1:3, 2), "==")), 1)
  rows <- sample(90, 6)
  switch(flaw,
    code = x[rows, 5:6] <- -999,
    block = x[rows, 2:4] <- rep(x[rows[1], 2:4], each = 6),
    offset = x <- x + 1e9 + 1e6 * (class == 1),
    gaps = x <- replace(replace(x, rows, 9999), sample(540, 30), NA)
  )
  x
}

test_that("every winner has the dense likelihood, whatever the ties, offsets and codes", {
  cases <- expand.grid(
    flaw = c("code", "block", "offset", "gaps"), method = c("aecm", "search"), seed = 1:2,
    stringsAsFactors = FALSE
  )
  for (i in seq_len(nrow(cases))) {
    x <- flawed(cases$flaw[i], cases$seed[i])
    grid <- withr::with_seed(i, suppressWarnings(suppressMessages(mfabiclustBIC(
      x, G = 2:4, q = 1:4, modelNames = c("UCUU", "CCUU", "UIUU", "UUUU"), threads = 1,
      method = cases$method[i], tails = c("normal", "t")[cases$seed[i]],
      initialization = list(method = "kmeans")
    ))))
    parts <- attributes(grid)
    errors <- vapply(parts$winners, function(winner) {
      fit <- new_mfabiclust(winner, parts$fits, "BIC", parts$origin, NULL)
      joint <- dense_log_joint(fit, x)
      top <- apply(joint, 1, max)
      fit$loglik / sum(top + log(rowSums(exp(joint - top)))) - 1
    }, 0)
    expect_lt(max(abs(errors)), 1e-6, label = toString(cases[i, ]))
  }
})

test_that("a cluster that grows out of a tie does not win with an impossible likelihood", {
  withr::with_seed(4, {
    class <- rep_len(1:3, 180)
    x <- round(45 + 5 * (matrix(rnorm(1080), ncol = 6) + 3.5 * outer(class, rep(1:3, 2), "==")), 1)
    x[sample(180, 8), 5:6] <- -999
    fit <- suppressWarnings(mfabiclust(x, G = 1:5, method = "search", threads = 1))
  })
  expect_lt(max(fit$fits$loglik, na.rm = TRUE), -3000)
  expect_dense_agreement(fit)
})
