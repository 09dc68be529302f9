blocks_bootstrap <- function(...) {
  withr::with_seed(1, mfabiclustBootstrap(blocks_fit(...), 20, threads = 1, verbose = FALSE))
}

test_that("the intervals are the summary's, around the fit's estimates", {
  bootstrap <- blocks_bootstrap()
  expected <- summary(bootstrap, "ci", conf.level = 0.8)
  parameters <- c(bootstrap$fit$parameters, bootstrap$fit$parameters$variance)
  for (what in c("pro", "mean", "D")) {
    intervals <- interval_layout(bootstrap, what, c(0.1, 0.9))$intervals
    expect_equal(c(rbind(intervals$lower, intervals$upper)), c(expected[[what]]))
    expect_equal(intervals$estimate, unname(c(parameters[[what]])))
  }
  page <- drawn(plot(bootstrap, "mean", conf.level = 0.8, variables = c(4, 2)))
  expect_identical(drawn_genes(page), c("geneD", "geneB"))
  expect_true("Mean, with 80% interval" %in% page$text$label)
})

test_that("correlated factors show their covariances, for the groups that each cluster has", {
  bootstrap <- blocks_bootstrap(q = list(c(2, 2, 3)), modelNames = "UUUU", factors = "correlated")
  fit <- bootstrap$fit
  layout <- interval_layout(bootstrap, "T", c(0.1, 0.9))
  expect_equal(tabulate(layout$intervals$cluster), fit$q * (fit$q + 1) / 2)
  first <- layout$intervals[layout$labels[layout$intervals$item] == "Groups 1 and 2", ][1, ]
  expect_equal(first$estimate, fit$parameters$variance$T[[1]][1, 2])
  expect_equal(first$upper, summary(bootstrap, "ci", conf.level = 0.8)$T[[1]][[2, 1, 2]])
  expect_true("Groups 2 and 3" %in% drawn(plot(bootstrap, "T"))$text$label)
})

test_that("the least stable variables come first, once if the groups are shared", {
  bootstrap <- blocks_bootstrap()
  bootstrap$columnStability[] <- c(1, 0.5, 0.9, 0.2, 0.95, 0.7)
  genes <- drawn_genes(drawn(plot(bootstrap)))
  expect_identical(genes, paste0("gene", LETTERS[c(4, 2, 6, 3, 5, 1)]))
  expect_length(drawn_genes(drawn(plot(blocks_bootstrap(modelNames = "UUUU")))), 18)
})

test_that("bad options are refused", {
  bootstrap <- blocks_bootstrap()
  expect_argument_error(plot(bootstrap, "mean", conf.level = 95), "between 0 and 1")
  expect_argument_error(plot(bootstrap, "mean", level = 0.9), "Unknown argument")
  expect_argument_error(plot(bootstrap, "pro", variables = 1), "applies to")
})
