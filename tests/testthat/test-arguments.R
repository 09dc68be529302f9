x <- two_clusters()
labels <- two_labels()

test_that("a value of the wrong kind is an error that names its argument", {
  never_right <- list(-1, "K\xf6ln", emptyenv())
  expect_named_in_error <- function(code, arg) {
    expect_error(code, arg, fixed = TRUE, class = "mfabiclust_error_argument")
  }
  for (value in never_right) {
    for (arg in setdiff(names(formals(mfabiclustBIC)), c("data", "..."))) {
      # Without BiocParallel, the error is that it is not installed.
      if (arg == "BPPARAM" && !requireNamespace("BiocParallel", quietly = TRUE)) next
      given <- stats::setNames(list(x, value), c("data", arg))
      expect_named_in_error(do.call(mfabiclustBIC, given), paste0("`", arg))
    }
    for (field in initialization_fields) {
      initialization <- stats::setNames(list(value), field)
      expect_named_in_error(mfabiclust(x, initialization = initialization), paste0("$", field))
    }
    expect_named_in_error(mfabiclust(x = value), "`x`")
    expect_named_in_error(mfabiclustControl(itmax = value), "`itmax`")
    expect_named_in_error(mfabiclustControl(minSize = value), "`minSize`")
    expect_named_in_error(mfabiclustModelNames(value), "`family`")
  }
})

test_that("an error is reported from the function that the user called", {
  caller <- function(code) rlang::call_name(conditionCall(rlang::catch_cnd(code, "error")))
  expect_identical(caller(mfabiclust(x, G = 0)), "mfabiclust")
  expect_identical(caller(mfabiclust(x, G = 60)), "mfabiclust")
  expect_identical(caller(mfabiclustBIC(x, weights = 1)), "mfabiclustBIC")
  expect_identical(caller(mfabiclustBIC(x, weight = 1)), "mfabiclustBIC")
  expect_identical(caller(mfabiclustControl(tol = -1)), "mfabiclustControl")
  expect_identical(caller(mfabiclustModelNames("all")), "mfabiclustModelNames")
})

test_that("absent, unknown and misplaced arguments get a pointer", {
  expect_snapshot(error = TRUE, {
    mfabiclust()
    mfabiclust(x, g = 2)
    mfabiclust(x, itmax = 10)
    mfabiclust(x, nstart = 10)
    mfabiclustBIC(x, prior = 1, warn = FALSE)
    mfabiclustControl(maxit = 10)
    mfabiclustControl(0.1, 10, 5, 1)
  })
})

test_that("G and q must be counts", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x, G = c(2, NA))
    mfabiclust(x, G = 3 + 1e-9)
    mfabiclust(x, G = 1e10)
    mfabiclust(x, q = integer())
    mfabiclust(x, q = list(c(2, 2), c(2, 0)))
    mfabiclust(x, G = 2, q = list(1, 2, 3))
  })
})

test_that("a start or a list of q sets G, and G = NULL is the default", {
  tried <- function(...) rownames(mfabiclustBIC(x, modelNames = "CCCC", verbose = FALSE, ...))
  expect_identical(tried(q = list(c(2, 2, 2), 1)), c("1", "3"))
  expect_identical(tried(q = 1, G = NULL, initialization = list(z = labels)), "2")
  expect_identical(tried(q = 1, G = NULL, initialization = list(method = "hc")), paste(1:9))
})

test_that("a choice must be one of those listed", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x, method = "em")
    mfabiclust(x, qSearch = c("greedy", "equal"))
    mfabiclust(x, criterion = "AIC")
    mfabiclust(x, loadings = c("binary", "sparse"))
    mfabiclust(x, factors = NULL)
    mfabiclust(x, modelNames = c("UUUU", NA))
    mfabiclustModelNames("mclust")
  })
})

test_that("the families have their codes, and modelNames takes their short names", {
  expect_snapshot(lapply(c("tu", "wong", "martella"), mfabiclustModelNames))
  fit <- small_fit(x, modelNames = c("ucu", "UC", "CCCC", "UICU"))
  expect_identical(colnames(fit$BIC), c("UICU", "CCCC"))
})

test_that("combinations that have no model or no algorithm are refused", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x, method = "aecm", loadings = "signed")
    mfabiclust(x, modelNames = c("UUUU", "UIUU"), factors = "correlated")
  })
})

test_that("initialization is checked", {
  start_with <- function(...) mfabiclust(x, initialization = list(...))
  expect_snapshot(error = TRUE, {
    mfabiclust(x, initialization = "kmeans")
    start_with(labels)
    start_with(hcPairs = 1, noise = 2)
    start_with(nstart = 2, nstart = 3)
    start_with(method = "ward")
    start_with(nstart = 1e9)
    start_with(z = labels, nstart = 2)
    start_with(z = replace(labels, 3, NA))
    start_with(z = cbind(0.5, labels / 2))
    start_with(z = cbind(letters[labels], "a"))
    mfabiclust(x, G = 1:3, initialization = list(z = labels))
    start_with(subset = 90:101)
    start_with(subset = c(TRUE, FALSE))
    start_with(subset = c(7, 7))
  })
})

test_that("control is checked, and a plain list is completed with the defaults", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x, control = mfabiclustControl)
    mfabiclust(x, control = list(eps = 1))
    mfabiclust(x, control = list(tol = c(0.1, 0.2)))
    mfabiclustControl(tol = NA)
    mfabiclustControl(itmax = Inf)
    mfabiclustControl(minSize = 0)
  })
  fit <- small_fit(x, control = list(itmax = 500))
  expect_identical(fit$control, mfabiclustControl(itmax = 500))
})

test_that("threads and verbose are checked", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x, threads = 0)
    mfabiclust(x, threads = 5000)
    mfabiclust(x, verbose = "yes")
  })
})

test_that("BPPARAM must be a back end", {
  skip_if_not_installed("BiocParallel")
  expect_snapshot(mfabiclust(x, BPPARAM = 4), error = TRUE)
})

test_that("labels are checked", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x, class = "tissue")
    mfabiclust(x, class = data.frame(labels, labels))
    mfabiclust(x, columnClass = labels)
    quietly(mfabiclust(cbind(zero = 0, x, a2 = x[, "a"]), columnClass = c(NA, 1, rep(NA, 5), 2)))
  })
})

test_that("weights are checked", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x, weights = labels == 1)
    mfabiclust(x, weights = 1:6)
    mfabiclust(x, weights = replace(labels, 7, NA))
    mfabiclust(x, weights = c(5, numeric(99)))
    mfabiclust(x, weights = rep(0.01, 100))
  })
})

test_that("a grid with no possible candidate says which way to go", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x, G = c(2, 60), q = 7)
    mfabiclust(x, class = rep(1:10, 10))
    mfabiclust(x, G = 3, class = labels)
    mfabiclust(x, class = rep(1:4, 25), initialization = list(z = labels))
    mfabiclust(x, q = 2, columnClass = c(1:3, 1:3))
    mfabiclust(x, q = list(1:2), modelNames = "CCCC")
    mfabiclust(x, G = 3, initialization = list(subset = 1:5))
  })
})

test_that("a grid of over a million fits is refused before any is made", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x, qSearch = "exhaustive")
    mfabiclust(x, G = 2000, qSearch = "exhaustive")
    mfabiclust(x, G = 1:1000, q = 1:100)
    mfabiclust(x, G = 1:1e9)
  })
})

test_that("x must be a grid, and takes only arguments that pick from it", {
  grid <- mfabiclustBIC(x, G = 1:2, q = 2, modelNames = "CCCC", verbose = FALSE)
  expect_snapshot(error = TRUE, {
    mfabiclust(x = x)
    mfabiclust(grid)
    mfabiclust(x = grid, q = 1)
    mfabiclust(x = grid, G = 5)
    mfabiclust(x = grid, criterion = "AIC")
    mfabiclust(x + 1, x = grid)
  })
})
