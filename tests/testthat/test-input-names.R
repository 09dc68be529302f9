x <- two_clusters()
odd_names <- c("100%s %n", "{stop()}", "it's \"so\"", "a\nb", "\u03b2-\u57fa\u56e0", "{stop()}")

for (method in both_methods) {
  test_that(paste(method, "keeps odd and repeated names unchanged"), {
    named <- x
    dimnames(named) <- list(rep_len(odd_names, 100), odd_names)
    fit <- small_fit(named, method)
    expect_equal(unname(fit$z), unname(small_fit(x, method)$z))
    expect_identical(dimnames(fit$data), dimnames(named))
    expect_named(fit$classification, rownames(named))
    expect_identical(rownames(fit$columnClassification), odd_names)
    expect_identical(rownames(fit$parameters$mean), odd_names)
    expect_true(all(odd_names %in% unlist(biclusters(fit))))
    expect_equal(predict(fit, named)$z, fit$z)
    expect_output(print(summary(fit, parameters = TRUE)), "{stop()}", fixed = TRUE)
  })

  test_that(paste(method, "needs no names"), {
    fit <- small_fit(unname(x), method)
    expect_same_fit(fit, small_fit(x, method), ignore_attr = TRUE)
    expect_null(dimnames(fit$data))
    expect_output(print(summary(fit)), "UUUU")
  })
}

test_that("a data frame's names are not repaired", {
  frame <- stats::setNames(as.data.frame(x), odd_names)
  fit <- quietly(small_fit(cbind(name = paste0("{", 1:100, "%"), frame)))
  expect_identical(dimnames(fit$data), list(paste0("{", 1:100, "%"), odd_names))
  expect_equal(unname(predict(fit, frame)$z), unname(fit$z))
})

test_that("messages show odd names as text", {
  skip_if_not(l10n_info()$`UTF-8`)
  named <- `colnames<-`(x, odd_names)
  fit <- small_fit(named)
  expect_snapshot({
    flat <- small_fit(cbind(x, 0 * named))
    copied <- small_fit(cbind(x, named))
  })
  expect_identical(flat$excluded$columns$name, odd_names)
  expect_snapshot(error = TRUE, {
    mfabiclust(replace(named, 101, Inf))
    mfabiclust(data.frame(x, `{a}%d` = replace(x[, 1], 2, "{b}%s"), check.names = FALSE))
    predict(fit, x)
  })
})

test_that("plots draw odd names as text", {
  colnames(x) <- c(odd_names[1:3], "a\nb", "caf\u00e9", "{stop()}")
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, plot(small_fit(x), what = "heatmap"), compress = FALSE, useKerning = FALSE)
  drawn <- readLines(file, warn = FALSE)
  for (name in c("(100%s %n)", "({stop\\(\\)})", "(it's \"so\")")) {
    expect_true(any(grepl(name, drawn, fixed = TRUE, useBytes = TRUE)), label = name)
  }
})
