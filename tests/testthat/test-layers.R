# Each may use itself and those before it.
layers <- c("base", "read", "model", "prepare", "cluster", "explain", "auto", "present")

layer_of <- function(files) match(sub("-.*", "", files), layers)

skip_if_not_installed("codetools")
skip_if(length(source_files()) == 0, "the sources are not at hand")
definitions <- source_definitions()
uses <- source_uses(definitions)

test_that("no name is defined twice, since R would keep the last without a word", {
  expect_gt(nrow(definitions), 500)
  expect_identical(definitions$name[duplicated(definitions$name)], character())
})

test_that("every file is in a layer, and uses none that comes after its own", {
  files <- basename(source_files())
  expect_identical(files[is.na(layer_of(files))], character())
  expect_gt(nrow(uses), 1000)
  upward <- uses[layer_of(uses$from) < layer_of(uses$to), ]
  expect_identical(with(upward, sprintf("%s in %s uses %s in %s", user, from, used, to)), character())
})

test_that("no files use each other in a circle", {
  expect_identical(grep("traits", unlist(file_circles(uses)), invert = TRUE, value = TRUE), character())
})

test_that("a use is seen in code and in a message, and a circle through any number of files", {
  folder <- withr::local_tempdir()
  writeLines("one_job <- function(x) lapply(x, two_jobs)", file.path(folder, "a.R"))
  writeLines("two_jobs <- function(x) stop('{x} > {most_jobs}')", file.path(folder, "b.R"))
  writeLines("most_jobs <- one_job(3)", file.path(folder, "c.R"))
  writeLines("no_job <- function(one_job) two_jobs(one_job)", file.path(folder, "d.R"))
  planted <- source_uses(source_definitions(dir(folder, full.names = TRUE)))
  expect_identical(paste(planted$from, planted$to), c("a.R b.R", "b.R c.R", "c.R a.R", "d.R b.R"))
  expect_identical(file_circles(planted), list(c("a.R", "b.R", "c.R")))
})
