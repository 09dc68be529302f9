test_that("aecm agrees with the dense reference from the same starts", {
  expected <- utils::read.csv(shared_path("reference", "expected.csv"))
  starts <- readRDS(shared_path("reference", "starts.rds"))
  expected$q <- lapply(strsplit(expected$q, "\\D+"), as.integer)
  refit <- function(cases) {
    G <- cases$G[1]
    q <- lapply(cases$q, rep_len, G)
    fits <- attr(mfabiclustBIC(
      shared_data(cases$data[1])$x, q = q, modelNames = cases$modelName[1],
      initialization = list(z = starts[[cases$data[1]]][[G]]),
      # The reference has no guard against small clusters.
      control = mfabiclustControl(minSize = 2)
    ), "fits")
    # A winner's q is reported in the order of its clusters' sizes, so rows are matched by position.
    expect_identical(lapply(fits$q, sort), lapply(q, sort))
    data.frame(gap = fits$loglik - cases$loglik, df = fits$df - cases$df)
  }
  cases <- split(expected, expected[c("data", "G", "modelName")], drop = TRUE)
  differences <- do.call(rbind, lapply(cases, refit))
  expect_identical(nrow(differences), 1172L)
  expect_lt(max(abs(differences$gap)), 0.02)
  expect_true(all(differences$df == 0))
})

test_that("the defaults reproduce the paper's three analyses", {
  check <- function(name, G, best, least) {
    set <- shared_data(name)
    fit <- seeded_fit(set$x, G = G, q = 1:8)
    expect_identical(fit$G, best)
    expect_gte(ari(fit$classification, set$class), least)
  }
  check("wine13", 1:4, 3L, 0.93)
  check("alon22", 1:4, 2L, 0.69)
  check("golub40", 2, 2L, 0.94)
})

test_that("golub40 has a fit with three clusters, though mclust's start has a lone row", {
  fit <- seeded_fit(shared_data("golub40")$x, G = 3, q = 1:8)
  expect_valid_fit(fit)
  expect_match(fit$starts$fallback, "mclust gave a cluster of 1 row")
})

test_that("the exhaustive grid is the paper's, and no worse than the greedy one", {
  x <- shared_data("alon22")$x
  exhaustive <- seeded_fit(x, G = 1:4, q = 1:8, qSearch = "exhaustive")
  greedy <- seeded_fit(x, G = 1:4, q = 1:8)
  equal <- seeded_fit(x, G = 1:4, q = 1:8, qSearch = "equal")
  expect_identical(c(nrow(exhaustive$fits), nrow(equal$fits)), c(19104L, 512L))
  expect_true(all(exhaustive$BIC >= greedy$BIC & greedy$BIC >= equal$BIC, na.rm = TRUE))
  expect_gt(max(greedy$BIC - equal$BIC, na.rm = TRUE), 1)
})
