caution_of <- function(fit, kind) fit$cautions$message[fit$cautions$kind == kind]

noise_matrix <- function(n, p, seed = 1) withr::with_seed(seed, matrix(stats::rnorm(n * p), n))

test_that("clean planted data gets no caution", {
  for (seed in 1:3) {
    x <- planted_classes(c(24, 20, 16) * seed, seed = seed)$x
    table <- noise_matrix(120, 5, seed) + 7 * indicators(rep(1:3, c(60, 40, 20)), 5)
    for (data in list(x, 2^x, as_counts(x, seed = seed), as_counts(x, level = 0.005), table)) {
      fit <- auto_fit(data, seed = seed)
      expect_identical(c(fit$G, nrow(fit$cautions)), c(3L, 0L))
    }
  }
})

test_that("a cut through a straight or a curved gradient is named", {
  withr::local_seed(1)
  time <- seq(0, 1, length.out = 120)
  straight <- outer(time, stats::rnorm(100, sd = 4))
  waves <- 3 * exp(-outer(time, stats::runif(100), "-")^2 / 0.08)
  cycle <- 2 * cos(2 * pi * outer(time, stats::runif(100), "-"))
  for (signal in list(straight, waves, cycle)) {
    fit <- auto_fit(7 + noise_matrix(120, 300) + cbind(signal, matrix(0, 120, 200)), G = 2:6)
    expect_match(caution_of(fit, "gradient"), "no clear gap between clusters 1")
  }
  table <- auto_fit(noise_matrix(300, 4) + 15 * seq(0, 1, length.out = 300), G = 2:4)
  expect_length(caution_of(table, "gradient"), 1)
})

test_that("each resolution has its own cautions, which are printed first and are not warnings", {
  fit <- auto_fit(planted_classes()$x)
  finer <- expect_no_warning(update(fit, G = 7))
  expect_match(caution_of(finer, "unstable"), "^Clusters? [1-7].* unstable")
  expect_match(capture.output(print(finer))[3], "^Caution: ")
  expect_identical(update(finer)$cautions, no_cautions)
})

test_that("clusters that were forced on noise are doubted, and do not hold in a bootstrap", {
  fit <- auto_fit(noise_matrix(50, 80), G = 3)
  expect_match(caution_of(fit, "forced"), "fit again with `G = 1`")
  bootstrap <- withr::with_seed(1, mfabiclustBootstrap(fit, nboot = 5))
  expect_lt(mean(bootstrap$rowStability >= 0.9), 0.3)
  expect_output(print(bootstrap), "clustered afresh")
  expect_output(print(summary(bootstrap)), "clustered afresh")

  real <- withr::with_seed(1, mfabiclustBootstrap(auto_fit(planted_classes()$x), nboot = 5))
  expect_gt(min(real$rowStability), 0.9)
})

test_that("a bootstrap of many cells has every cell, and the proportions' true spread", {
  withr::local_seed(1)
  type <- rep(1:2, c(3000, 600))
  rates <- 0.4 + 3 * outer(type, (seq_len(80) - 1) %/% 15 + 1, `==`)
  fit <- auto_fit(matrix(stats::rpois(length(rates), rates), 3600), G = 2)
  bootstrap <- mfabiclustBootstrap(fit, nboot = 30)
  expect_length(bootstrap$rowStability, 3600)
  expect_equal(mean(bootstrap$pro[, 2]), 1 / 6, tolerance = 0.05)
  expect_equal(stats::sd(bootstrap$pro[, 2]) / sqrt(5 / 36 / 3600), 1, tolerance = 0.4)
})

test_that("a close call names the other reading", {
  fit <- auto_fit(planted_classes()$x)
  fit$resolutions$evidence <- least_evidence + 0.2
  expect_match(check_verdict(fit)$message, "close call.*1 cluster: see `update\\(fit, G = 1\\)`")
  fit$resolutions$evidence <- least_evidence - 0.2
  expect_match(caution_of(update(fit, G = 1), "close"), "3 clusters: see `update\\(fit, G = 3\\)`")

  table <- auto_fit(iris[1:4], G = 1:2)
  table$resolutions$score[] <- c(-100, -97)
  expect_match(check_verdict(table)$message, "close call.*only 3.0")
})

test_that("clusters that follow depth or missingness are named", {
  half <- rep(1:2, 30)
  x <- planted_classes(c(30, 30))$x
  rates <- 2^x * rep(c(1, 0.1), each = 30)
  counts <- withr::with_seed(1, matrix(stats::rpois(length(x), rates), 60))
  expect_match(caution_of(auto_fit(counts), "depth"), "cluster [12] is typically 1.%")

  gappy <- replace(x, row(x) > 30 & noise_matrix(60, 300, seed = 2) > 0.5, NA)
  fit <- suppressWarnings(auto_fit(gappy))
  expect_match(caution_of(fit, "missingness"), "typically 3.%.*against 0%")
  # Gaps that cross the classes are not what the clusters follow.
  crossed <- replace(x, half == 1 & noise_matrix(60, 300, seed = 2) > 0.5, NA)
  expect_length(caution_of(suppressWarnings(auto_fit(crossed)), "missingness"), 0)
})

test_that("sex and mitochondrial genes are known by symbol, label and ID, in human and mouse", {
  x <- planted_classes(60, effect = 0)$x
  is_first <- seq_len(60) <= 25
  x[, 1:3] <- x[, 1:3] + 9 * cbind(is_first, !is_first, !is_first)
  named <- function(names, ...) {
    auto_fit(`colnames<-`(x, replace(colnames(x), seq_along(names), names)), G = 2, ...)
  }
  for (names in list(
    c("XIST", "RPS4Y1", "DDX3Y"), c("Xist", "Eif2s3y", "Ddx3y"),
    c("ENSG00000229807.12", "ENSG00000129824.3", "ENSG00000067048.1"),
    c("ENSMUSG00000086503", "ENSMUSG00000069049", "ENSMUSG00000069045")
  )) {
    expect_match(caution_of(named(names), "sex"), "cluster 2 are female.*cluster 1 male")
  }
  labelled <- auto_fit(x, G = 2, labels = replace(colnames(x), 1:3, c("XIST", "UTY", "KDM5D")))
  expect_match(caution_of(labelled, "sex"), "XIST, UTY and KDM5D")
  for (names in list(c("MT-CO1", "MT-ND4L"), c("mt-Cytb", "ENSMUSG00000064351"))) {
    fit <- named(c("g1", names))
    expect_match(caution_of(fit, "mitochondrial"), "higher in cluster 1 than in cluster 2")
  }
  alike <- named(c("ZFY-AS1", "MT1A", "MTOR"))
  expect_false(any(c("sex", "mitochondrial") %in% alike$cautions$kind))
})

test_that("sex genes are named only if the clusters follow them, even within one class", {
  x <- planted_classes(c(40, 40))$x
  colnames(x)[298:300] <- c("UTY", "KDM5D", "DDX3Y")
  expect_length(caution_of(auto_fit(x), "sex"), 0)
  x[1:20, 298:300] <- x[1:20, 298:300] + 8
  x[41:80, 298:300] <- x[41:80, 298:300] + 4
  expect_length(caution_of(auto_fit(x, G = 3), "sex"), 1)
})

test_that("a few samples between two tight clusters make no gradient", {
  withr::local_seed(1)
  place <- c(stats::rnorm(200, rep(0:1, 100), 0.02), stats::runif(12, 0.15, 0.85))
  x <- matrix(stats::rnorm(212 * 200, 7), 212) + outer(place, rep(c(6, -6, 0), c(40, 40, 120)))
  expect_false("gradient" %in% auto_fit(x, G = 2)$cautions$kind)
})

test_that("a class that logged counts split by depth is pointed out, though the others are whole", {
  skip_if_not_installed("limma")
  withr::local_seed(1)
  class <- rep(1:2, each = 24)
  levels <- c(stats::runif(80, 5, 8), stats::runif(2920, -6, 9))
  raised <- outer(ceiling(1:3000 / 40), class, "==")
  means <- 2^(levels + 2 * raised + stats::rnorm(144000, sd = 0.5))
  depths <- ifelse(class == 1 & 1:48 %% 2 == 0, 0.1, 1)
  depths[class == 2] <- 0.3
  logged <- limma::voom(matrix(stats::rpois(144000, t(t(means) * depths)), 3000))
  for (x in list(logged, t(logged$E))) {
    cautions <- quietly(auto_fit(x, G = 3))$cautions
    expect_match(cautions$message[cautions$kind == "depth"], "library size")
  }
})
