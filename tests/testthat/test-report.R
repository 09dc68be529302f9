skip_without_pandoc <- function() {
  testthat::skip_if_not_installed("rmarkdown")
  testthat::skip_if_not(rmarkdown::pandoc_available("2.0"))
}

test_that("the report is one page that shows names as text", {
  skip_without_pandoc()
  set <- module_data()
  odd <- c("<script>", "a|b", "*x*", "$y$ & `r 1`", "\n```\n<img src=z>")
  escaped <- c("&lt;script&gt;", "a|b", "*x*", "$y$ &amp; ", "&lt;img src=z&gt;")
  colnames(set$x)[1:5] <- paste0("gene", odd)
  rownames(set$x)[1:5] <- paste0("row", odd)
  file <- withr::local_tempfile(fileext = ".html")
  fit <- withr::with_seed(1, mfabiclustAuto(set$x, G = 2:3, verbose = FALSE))
  written <- mfabiclustReport(fit, file, title = "<b>Tumours</b>")
  page <- paste(readLines(written, encoding = "UTF-8"), collapse = "\n")

  for (name in escaped[1:4]) {
    expect_match(page, paste0("gene", name), fixed = TRUE)
    expect_match(page, paste0("<td>row", name), fixed = TRUE)
  }
  for (text in c(escaped[5], "&lt;b&gt;Tumours", format(packageVersion("mfabiclust")))) {
    expect_match(page, text, fixed = TRUE)
  }
  expect_false(grepl("<script|<b>|<em>|<link|href=|https?:", page))
  sources <- regmatches(page, gregexpr("<img[^>]* src=.{6}", page))[[1]]
  expect_identical(endsWith(sources, "\"data:"), rep(TRUE, 5))
})

test_that("the report takes an ordinary fit, and replaces a file only when asked", {
  skip_without_pandoc()
  fit <- held_fit(withr::with_seed(2, matrix(rnorm(90), 30)), q = 1)
  file <- withr::local_tempfile(fileext = ".html")
  writeLines("mine", file)
  expect_error(mfabiclustReport(fit, file), "exists already", class = "mfabiclust_error_file")
  expect_identical(readLines(file), "mine")
  expect_silent(mfabiclustReport(fit, file, overwrite = TRUE))
  expect_match(readLines(file), "1 cluster and 0 modules", all = FALSE)

  expect_error(mfabiclustReport(fit, tempdir()), "is the folder")
  expect_error(mfabiclustReport(fit, file.path(file, "page.html")), "does not exist")
  expect_argument_error(mfabiclustReport(fit), "`file` is missing")
  expect_argument_error(mfabiclustReport(fit, tempfile(), title = 1), "`title`")
})
