test_that("raw samples get their stored labels, together or one at a time", {
  x <- planted_classes(effect = 1.2)$x
  for (raw in list(x, 2^x, as_counts(x), as_counts(x - 8, 1), x[, c(1:2, 21:22)])) {
    fit <- auto_fit(raw, G = 3, features = min(100, ncol(raw)))
    whole <- predict(fit, raw[, rev(colnames(raw))])
    expect_identical(whole$classification, fit$classification)
    expect_equal(whole$z, fit$z)
    expect_equal(predict(fit, raw[7, ])$z[1, ], fit$z[7, ])
    expect_equal(predict(fit, fit$data[5:9, ])$z, fit$z[5:9, ])
  }
})

test_that("new counts need only the kept genes, at any depth", {
  set <- planted_classes(c(30, 30, 30))
  counts <- as_counts(set$x)
  new <- c(1:5, 31:35, 61:65)
  fit <- auto_fit(counts[-new, ], G = 3, features = 150)
  expected <- unname(fit$classification[match(set$class[new], set$class[-new])])
  expect_identical(unname(predict(fit, 20 * counts[new, ])$classification), expected)
  expect_message(part <- predict(fit, counts[new, colnames(fit$data)]), "lacks 150")
  expect_identical(unname(part$classification), expected)
  expect_data_error(predict(fit, -counts[new, ]), "negative")
})

test_that("new samples on another scale get a warning", {
  x <- planted_classes()$x
  expect_warning(predict(auto_fit(x, G = 3), 2^x), "scale")
  expect_warning(predict(auto_fit(2^x, G = 3), x), "scale")
  expect_warning(predict(auto_fit(as_counts(x), G = 3), log1p(as_counts(x))), "scale")
})

test_that("an adjusted fit needs the covariates, and refuses an unseen batch", {
  x <- planted_classes()$x
  batch <- rep_len(c("a", "b"), 60)
  x[batch == "b", 1:150] <- x[batch == "b", 1:150] + 3
  fit <- auto_fit(x, G = 3, adjust = data.frame(batch))
  expect_equal(predict(fit, x, adjust = batch)$z, fit$z)
  expect_equal(predict(fit, x[2, ], adjust = "b")$z[1, ], fit$z[2, ])
  expect_equal(predict(fit, data.frame(x, batch)[1:3, ])$z, fit$z[1:3, ])
  expect_argument_error(predict(fit, x), 'adjusted for "batch"')
  expect_data_error(predict(fit, x[1:2, ], adjust = c("a", "c")), 'not seen batch "c"')
  expect_argument_error(predict(auto_fit(x, G = 2), x, adjust = batch), "not adjusted")

  skip_if_not_installed("SummarizedExperiment")
  whole <- SummarizedExperiment::SummarizedExperiment(list(t(x)), colData = data.frame(batch))
  expect_equal(predict(auto_fit(whole, G = 3, adjust = "batch"), whole[, 1:2])$z, fit$z[1:2, ])
})

test_that("samples of a class that the fit never saw are marked, and ordinary ones are not", {
  set <- planted_classes(rep(60, 4), p = 2000, marked = 33, effect = 2)
  seen <- set$class < 4 & seq_len(240) %% 2 == 0
  for (raw in list(set$x, as_counts(set$x))) {
    marked <- predict(auto_fit(raw[seen, ], G = 3), raw[!seen, ])$atypical
    expect_gte(mean(marked[set$class[!seen] == 4]), 0.9)
    expect_lte(mean(marked[set$class[!seen] < 4]), 0.1)
  }
})
