# How sure the number of clusters is, and the account of how it was found.

test_that("clear classes have all the support, in wide data and in a table", {
  table <- planted(n = 150, p = 6, q = 2, apart = 4)$x
  for (x in list(planted_classes()$x, table)) {
    support <- auto_fit(x, G = 1:5)$resolutions$support
    expect_named(support, as.character(1:5))
    expect_equal(sum(support), 1)
    expect_gt(support[["3"]], 0.8)
  }
  expect_gt(auto_fit(planted_classes(60, effect = 0)$x)$resolutions$support[["1"]], 0.8)
})

test_that("a table's support is that of a bootstrap of its rows' densities", {
  x <- withr::with_seed(4, matrix(stats::rnorm(160), 80) + 2.4 * rep(0:1, 40))
  fit <- auto_fit(x, G = 1:2)
  fits <- lapply(1:2, function(G) update(fit, G = G, verbose = FALSE))
  gains <- 2 * (predict(fits[[2]])$logDensity - predict(fits[[1]])$logDensity)
  expected <- stats::pnorm((fits[[2]]$bic - fits[[1]]$bic) / (sqrt(80) * stats::sd(gains)))
  expect_lt(abs(fit$resolutions$support[["2"]] - expected), 0.1)
  expect_gt(min(fit$resolutions$support), 0.02)
})

test_that("a rival G is named wherever the fit is shown", {
  fit <- auto_fit(planted_classes()$x, G = 1:4)
  fit$resolutions$support[] <- c(0, 0.45, 0.55, 0)
  told <- "G = 3 in 55% and G = 2 in 45%"
  as_line <- function(code) gsub("\\s+", " ", paste(utils::capture.output(code), collapse = " "))
  expect_match(c(as_line(fit), as_line(summary(fit)), cluster_finding(fit)), told)
  expect_identical(summary(fit)$resolutions$support, c(0, 0.45, 0.55, 0))
})

test_that("near the line, the seed hardly moves the evidence for clusters", {
  x <- planted_classes(c(40, 40), p = 400, marked = 30, effect = 0.75)$x
  evidence <- vapply(1:5, function(seed) auto_fit(x, G = 1:2, seed = seed)$resolutions$evidence, 0)
  expect_lt(abs(mean(evidence) - least_evidence), 1.5)
  expect_lt(diff(range(evidence)), close_evidence)
})

test_that("a table's classes that lie far apart in few variables are not missed in silence", {
  class <- rep(1:3, each = 40)
  raised <- outer(class, ceiling(1:50 / 5) + 1, "==")
  x <- withr::with_seed(3, matrix(stats::rnorm(6000), 120)) + 3 * raised
  fit <- auto_fit(x, G = 1:4)
  expect_true(ari(fit$classification, class) > 0.9 || "missed" %in% fit$cautions$kind)
  expect_gt(ari(auto_fit(x, G = 1:4, shape = "dense")$classification, class), 0.9)
  expect_identical(nrow(auto_fit(x[1:40, 1:8], G = 1:3)$cautions), 0L)
})

test_that("the methods tell of this fit: its steps, its settings and the version", {
  methods <- function(...) paste(summary(auto_fit(...))$methods, collapse = " ")
  wide <- methods(planted_classes()$x, G = 2:4, features = 120)
  version <- format(utils::packageVersion("mfabiclust"))
  for (text in c(version, "120 variables", "G = 2 to 4", "Louvain", "supported", "Modules")) {
    expect_match(wide, text, fixed = TRUE)
  }
  table <- methods(iris[1:4], G = 1:3)
  expect_match(table, "Tu and Subedi.*bootstrap samples")
  expect_no_match(table, "Louvain|Subtypes")

  before_a_year <- gregexpr("[A-Z][a-z]+(?=( et al.)? \\(?[12]\\d{3})", wide, perl = TRUE)
  cited <- unique(regmatches(wide, before_a_year)[[1]])
  authors <- unlist(lapply(utils::citation("mfabiclust"), function(work) work$author$family))
  expect_gt(length(cited), 4)
  expect_identical(setdiff(cited, authors), character())
})
