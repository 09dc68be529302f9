saved_path <- normalizePath(test_path("fixtures", "format-1.rds"))

test_that("a fit saved in format 1 prints, predicts and plots in a new process", {
  skip_if_not_installed("callr")
  used <- callr::r(args = list(saved_path), function(path) {
    loadNamespace("mfabiclust")
    grDevices::pdf(NULL)
    plots <- c("heatmap", "correlation", "classification", "BIC", "uncertainty", "density", "trace")
    lapply(readRDS(path)$fits, function(fit) {
      for (what in plots) plot(fit, what = what)
      list(z = predict(fit, fit$data)$z, text = utils::capture.output(fit, summary(fit)))
    })
  })
  for (i in 1:2) {
    fit <- readRDS(saved_path)$fits[[i]]
    expect_equal(used[[i]]$z, fit$z)
    expect_match(used[[i]]$text, paste("Model", fit$modelName), all = FALSE)
  }
})

test_that("a grid and a bootstrap saved in format 1 still work", {
  saved <- readRDS(saved_path)
  expect_same_fit(mfabiclust(x = saved$grid), check_fit(saved$fits[[1]]))
  expect_output(print(saved$grid), "Best models by BIC")
  expect_output(print(summary(saved$bootstrap)), "Standard errors")
})

test_that("a new fit has every field of format 1", {
  old <- readRDS(saved_path)$fits[[1]]
  new <- small_fit(two_clusters())
  expect_identical(setdiff(names(old), names(new)), character())
  expect_identical(setdiff(names(old$fits), names(new$fits)), character())
  expect_identical(new$formatVersion, 1L)
})

test_that("saved results of mfabiclustAuto() print, predict, plot and move between resolutions", {
  withr::local_pdf(NULL)
  for (saved in readRDS(test_path("fixtures", "auto-1.rds"))) {
    fit <- saved$fit
    expect_output(print(fit), "24 samples in 2 clusters")
    expect_output(print(summary(fit)), "Stability")
    expect_equal(predict(fit, saved$raw)$z, fit$z)
    expect_identical(update(fit, G = 3)$classification, fit$resolutions$classification[, "3"])
    for (what in c("heatmap", "resolutions", "components", "groups")) plot(fit, what)
  }
})

test_that("every function that takes a result refuses one from a newer format", {
  withr::local_pdf(NULL)
  newer <- function(fit) replace(fit, "formatVersion", 99L)
  saved <- readRDS(saved_path)
  exports <- mget(getNamespaceExports("mfabiclust"), asNamespace("mfabiclust"), inherits = TRUE)
  takers <- Filter(function(export) identical(names(formals(export))[1], "fit"), exports)
  expect_gt(length(takers), 12)
  generics <- c(print, summary, plot, predict, simulate, logLik, nobs, tidy, glance, augment)
  automatic <- readRDS(test_path("fixtures", "auto-1.rds"))$wide$fit
  for (fit in list(saved$fits[[1]], automatic)) {
    for (use in c(takers, generics)) {
      expect_error(use(newer(fit)), "newer version", class = "mfabiclust_error_format")
    }
  }
  expect_error(update(newer(automatic)), class = "mfabiclust_error_format")
  for (use in c(print, summary, plot)) {
    expect_error(use(`attr<-`(saved$grid, "formatVersion", 2L)), class = "mfabiclust_error_format")
    bootstrap <- replace(saved$bootstrap, "fit", list(newer(saved$bootstrap$fit)))
    expect_error(use(bootstrap), class = "mfabiclust_error_format")
  }
  expect_error(print(replace(automatic, "formatVersion", NULL)), "damaged")
})

test_that("results of mfabiclustAuto() saved in format 2 answer as they did", {
  withr::local_pdf(NULL)
  fits <- readRDS(test_path("fixtures", "auto-2.rds"))
  expect_s3_class(measured_values(fits$sparse$fit), "mfabiclustSparse")
  for (saved in fits) {
    fit <- saved$fit
    expect_identical(fit$formatVersion, 2L)
    expect_output(print(summary(fit)), "Stability")
    new <- predict(fit, saved$raw)
    expect_equal(new$z, fit$z[1:5, ])
    expect_identical(new$subtypes, predict(fit)$subtypes[1:5, , drop = FALSE])
    expect_identical(update(fit, G = 2)$classification, fit$resolutions$classification[, "2"])
    for (what in c("heatmap", "resolutions", "components")) plot(fit, what)
  }
})

test_that("a saved fit keeps its answers where the rule that made it is gone", {
  for (saved in readRDS(test_path("fixtures", "auto-2-rules.rds"))) {
    expect_output(print(summary(saved$fit)), "Clusters:")
    expect_identical(format(saved$fit$recipe), saved$recipe)
    expect_equal(predict(saved$fit, saved$raw)$z, saved$z)
    moved <- update(saved$fit, G = 3)
    expect_equal(moved[names(saved$moved)], saved$moved)
    expect_identical(update(moved)$G, saved$chosen)
  }
})
