option_fit <- function(x, option, ...) {
  seeded_fit(x, loadings = option$loadings, factors = option$factors, method = "search", ...)
}

# The rank of the map from the continuous parameters to the covariances, at a random point.
numerical_rank <- function(fit) {
  letter <- strsplit(fit$modelName, "")[[1]]
  copies <- function(position) if (letter[position] == "U") fit$G else 1
  q <- fit$q[1]
  cells <- if (fit$factors == "correlated") upper.tri(diag(q), diag = TRUE) else diag(q) == 1
  sizes <- c(
    loadings = (fit$loadings == "free") * fit$d * copies(1),
    factors = (letter[2] != "I") * sum(cells) * copies(2),
    noise = (if (letter[4] == "U") fit$d else 1) * copies(3)
  )
  covariances <- function(values) {
    parts <- split(values, factor(rep(names(sizes), sizes), names(sizes)))
    own <- function(name, position, k) {
      matrix(parts[[name]], ncol = copies(position))[, min(k, copies(position))]
    }
    unlist(lapply(seq_len(fit$G), function(k) {
      loadings <- if (sizes[["loadings"]] > 0) own("loadings", 1, k) else 1
      factor <- diag(q)
      if (sizes[["factors"]] > 0) factor[cells] <- own("factors", 2, k)
      pattern <- diag(q)[rep_len(seq_len(q), fit$d), ] * loadings
      pattern %*% (factor + t(factor)) %*% t(pattern) + diag(own("noise", 3, k), fit$d)
    }))
  }
  at <- withr::with_seed(1, stats::runif(sum(sizes), 0.5, 2))
  slope <- function(i) {
    step <- replace(0 * at, i, 1e-3)
    covariances(at + step) - covariances(at - step)
  }
  singular <- svd(sapply(seq_along(at), slope))$d
  sum(singular > 1e-8 * singular[1])
}

for (i in seq_len(nrow(all_options))) {
  option <- all_options[i, ]
  label <- paste(option$loadings, "loadings with", option$factors, "factors")
  set <- planted(loadings = option$loadings, factors = option$factors, apart = 1.5)
  start <- list(z = set$class)

  test_that(paste(label, "agree with dense matrices, and count their parameters"), {
    for (code in if (option$factors == "correlated") mfabiclustModelNames() else all_codes) {
      fit <- option_fit(set$x, option, q = 3, modelNames = code, initialization = start)
      expect_dense_agreement(fit)
      expect_constraints(fit)
      groupings <- if (startsWith(code, "U")) 3 else 1
      expect_equal(fit$df, 2 + 3 * 9 + groupings * 9 + numerical_rank(fit), info = code)
      signs <- (option$loadings == "signed") * groupings * (9 - 3)
      expect_equal(fit$bic, 2 * fit$loglik - fit$df * log(240) - 2 * log(2) * signs)
    }
  })

  test_that(paste(label, "work with missing cells, on any number of threads"), {
    fits <- lapply(1:2, function(threads) {
      option_fit(with_holes(set$x), option, G = 2:3, q = 2:3, modelNames = c("UUUU", "CCCU"),
                 threads = threads)
    })
    expect_dense_agreement(fits[[1]])
    expect_identical(without_call(fits[[1]]), without_call(fits[[2]]))
  })

  test_that(paste("BIC picks", label, "when they are planted"), {
    is_picked <- function(seed) {
      x <- planted(300, 12, G = 2, q = 3, option$loadings, option$factors, seed = seed)$x
      fit <- option_fit(x, lapply(all_options, unique), G = 2, q = 2:4,
                        modelNames = c("CCCC", "CCCU"), initialization = list(method = "kmeans"))
      fit$loadings == option$loadings && fit$factors == option$factors
    }
    expect_gte(sum(vapply(1:20, is_picked, NA)), 18)
  })

  test_that(paste("simulate() draws from", label), {
    fit <- option_fit(set$x, option, G = 3, q = 3, modelNames = "UUUU")
    drawn <- simulate(fit, n = 2e5, seed = 1)[[1]]
    labels <- attr(drawn, "classification")
    expect_equal(tabulate(labels) / 2e5, fit$parameters$pro, tolerance = 0.02)
    expect_equal(colMeans(drawn[labels == 2, ]), fit$parameters$mean[, 2], tolerance = 0.03)
    expect_equal(stats::cov(drawn[labels == 2, ]), dense_covariance(fit, 2), tolerance = 0.05)
  })
}

test_that("signed loadings find the groups and signs, where binary ones need more groups", {
  set <- planted(300, 18, G = 2, loadings = "signed")
  fit <- seeded_fit(set$x, G = 2, loadings = "signed")
  expect_identical(fit$method, "search")
  expect_identical(fit$columnClassification[, 1], set$groups)
  expect_identical(fit$parameters$variance$loadings[, 1], set$loadings)
  expect_output(print(summary(fit)), "3 (-)", fixed = TRUE)
  expect_gt(min(seeded_fit(set$x, G = 2, method = "search")$q), 3)
})

test_that("with free loadings the units of single columns do not matter", {
  set <- planted(loadings = "free", apart = 1)
  units <- 10^c(-2, 0, 1, 3, 0, -1, 2, 0, 1)
  for (code in c("UUUU", "CUUU", "UCCU", "CCCU")) {
    fits <- lapply(list(set$x, set$x * rep(units, each = 240)), seeded_fit, q = 3,
                   modelNames = code, loadings = "free", initialization = list(z = set$class))
    expect_identical(fits[[2]]$classification, fits[[1]]$classification)
    expect_identical(fits[[2]]$columnClassification, fits[[1]]$columnClassification)
    expect_equal(fits[[2]]$loglik, fits[[1]]$loglik - 240 * sum(log(units)), tolerance = 1e-5)
  }
})

test_that("free loadings and correlated factors fit the paper's data well", {
  option <- list(loadings = "free", factors = "correlated")
  expect_gte(option_fit(shared_data("wine13")$x, option, G = 1:4)$bic, -5310)
  expect_gte(option_fit(shared_data("alon22")$x, option, G = 1:4)$bic, -2940)
})
