skip_without_pandoc <- function() {
  testthat::skip_if_not_installed("rmarkdown")
  testthat::skip_if_not(rmarkdown::pandoc_available("2.0"))
}

report_text <- function(fit, ...) {
  file <- withr::local_tempfile(fileext = ".html")
  paste(readLines(mfabiclustReport(fit, file, ...), encoding = "UTF-8"), collapse = "\n")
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
  expect_identical(unique(endsWith(sources, "\"data:")), TRUE)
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

test_that("cautions and findings come first, null results among them", {
  skip_without_pandoc()
  skip_if_not_installed("survival")
  set <- module_data()
  fit <- module_fit(set)
  fit$cautions <- caution("depth", "The clusters follow <u>depth.")
  fit$labels <- paste0("<i>G", 1:60)
  traits <- clinical_data(set)
  traits$stage <- paste0("<em>", traits$stage)
  traits$`<b>relapse` <- survival_times(set$labels == 2)
  traits$death <- survival_times(set$labels == 2, ratio = 1, seed = 2)
  fit$sampleData <- traits
  page <- report_text(fit, sets = list("<script>" = paste0("gene", 1:12)))

  in_order <- c(
    "follow &lt;u&gt;depth", "Survival (&lt;b&gt;relapse) goes with the clusters",
    "Survival (death) shows no significant association", "&lt;em&gt;III in 30 of 30",
    "No association was found for", "Of 1 gene set, 1 is enriched", ">Traits<", ">Survival<",
    "Kaplan-Meier", ">Gene sets<", "&lt;i&gt;G25", ">Methods<", "CUUU"
  )
  at <- vapply(in_order, regexpr, 0L, page, fixed = TRUE)
  expect_true(all(diff(c(0, at)) > 0))
  expect_false(grepl("<(script|b|em|i|u)>", page))
  expect_false(grepl(">Traits<", report_text(fit, traits = FALSE), fixed = TRUE))
})

test_that("a report written inside a document neither takes nor changes its knitr settings", {
  skip_without_pandoc()
  fit <- held_fit(withr::with_seed(2, matrix(rnorm(90), 30)), q = 1)
  alone <- report_text(fit)
  withr::local_dir(withr::local_tempdir())
  withr::defer(knitr::opts_hooks$restore())
  document <- knitr::knit(quiet = TRUE, text = c(
    "```{r report-setup, include = FALSE}",
    "knitr::opts_chunk$set(include = FALSE, results = 'hide', dev = 'pdf', fig.show = 'hide')",
    "knitr::opts_hooks$set(fig.alt = function(options) replace(options, 'eval', FALSE))",
    "inside <- report_text(fit)", "```", "```{r}", "'unseen'", "```", "`r 'last'`"
  ))
  expect_identical(inside, alone)
  expect_identical(trimws(document), "last")
})

test_that("the report ties each subtype to its trait, and shows each assay's part", {
  skip_without_pandoc()
  planted <- planted_classes()
  fit <- auto_fit(list(rna = planted$x[, 1:150], "<u>" = planted$x[, c(1:60, 151:240)]))
  page <- report_text(fit, annotation = list(gene = c("ABL", "MLL", "PBX")[planted$class]))
  for (gene in c("ABL", "MLL", "PBX")) {
    expect_match(page, paste0("Subtype [0-9]+: gene is ", gene, " in ([0-9]+) of \\1 "))
  }
  expect_match(page, "alt=\"Each subtype")
  expect_match(page, paste0("<td>&lt;u&gt;</td>.{1,200}", sprintf("%.2f", fit$assays$share[2])))
})
