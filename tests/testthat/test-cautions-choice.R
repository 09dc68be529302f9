normal_table <- function(n, p, seed = 1) withr::with_seed(seed, matrix(stats::rnorm(n * p), n))

test_that("one skewed population that BIC splits gets a caution", {
  z <- normal_table(200, 5)
  for (x in list(exp(0.7 * z), -exp(0.7 * z))) {
    fit <- auto_fit(x)
    expect_identical(fit$G, as.integer(names(which.max(fit$resolutions$score))))
    expect_match(fit$cautions$message[fit$cautions$kind == "skew"], "may only cover a tail")
    one <- update(fit, G = 1)$cautions
    expect_match(one$message[one$kind == "skew"], "update\\(fit, G = [2-9]\\)")
  }
})

test_that("heavy tails cost a table no clusters, and normal data keeps normal tails", {
  for (G in c(1L, 3L)) {
    set <- planted_heavy(n = 180, p = 6, G = G, q = 2, nu = 3, apart = 5)
    fit <- auto_fit(set$x, G = 1:5)
    expect_identical(list(fit$G, fit$tails), list(G, "t"))
    expect_false("skew" %in% fit$cautions$kind)
  }
  expect_identical(auto_fit(planted(n = 180, p = 6, q = 2)$x, G = 1:4)$tails, "normal")
})

test_that("classes are not explained away as skew", {
  class <- rep(1:2, 60)
  skewed <- auto_fit(exp(0.6 * normal_table(120, 5) + 2.5 * class))
  expect_gt(skewed$G, 1)
  expect_true("skew" %in% skewed$cautions$kind)

  rare <- seq_len(100) <= 10
  fit <- auto_fit(normal_table(100, 5) + 8 * outer(rare, 1:5 == 1))
  expect_identical(unname(fit$classification), 1L + rare)
})

test_that("one outlying row neither makes clusters nor hides them, and is named", {
  class <- rep(1:2, c(50, 30))
  for (apart in c(0, 4)) {
    for (p in c(5, 200)) {
      x <- normal_table(80, p) + apart * outer(class, seq_len(p) <= 30)
      wild <- seq(p, by = -1, length.out = p / 5)
      x[7, wild] <- x[7, wild] + if (p == 5) 25 else 12
      rownames(x) <- paste0("s", 1:80)
      fit <- suppressWarnings(auto_fit(x))
      expect_identical(unname(fit$classification[-7]), if (apart > 0) class[-7] else rep(1L, 79))
      expect_match(fit$cautions$message[fit$cautions$kind == "outlier"], "^Sample \"s7\" is")
    }
  }
})

test_that("the search goes on upwards while the largest G is the best, unless G is given", {
  planted <- planted_classes(rep(7, 16), p = 400, effect = 3)
  fit <- auto_fit(planted$x)
  expect_identical(nrow(unique(cbind(fit$classification, planted$class))), 16L)
  expect_identical(fit$G, 16L)
  expect_identical(auto_fit(planted$x, G = 1:10)$G, 10L)

  centres <- 12 * as.matrix(expand.grid(1:4, 1:3))
  expect_identical(auto_fit(normal_table(240, 2) + centres[rep(1:12, 20), ])$G, 12L)
})

test_that("a table with computed variables has the same clusters whatever the seed", {
  x <- readRDS(shared_path("corpus", "ais.rds"))$x
  expect_length(unique(vapply(1:5, function(seed) auto_fit(x, seed = seed)$G, 0L)), 1)
})

test_that("t tails that add little to BIC do not change a table's clusters", {
  fits <- data.frame(tails = c("normal", "t", "t"), G = c(3, 5, 2), bic = c(-100, -80, -95))
  kept <- function(bic, rows = 100) {
    winners <- lapply(1:3, function(i) list(row = i))
    parts <- list(fits = replace(fits, "bic", list(bic)), winners = winners)
    with_needed_tails(parts, rows)$fits$tails
  }
  expect_identical(kept(fits$bic), "normal")
  expect_identical(kept(fits$bic, rows = 20), fits$tails)
  expect_identical(kept(c(-100, -95, -80)), fits$tails)
})

test_that("the paper's 22 genes of Alon are not called one cluster", {
  alon <- utils::read.csv(shared_path("data", "alon22.csv"), row.names = 1)
  expect_gt(auto_fit(alon[names(alon) != "class"], G = 1:3)$G, 1)
})
