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
  expect_identical(do.call(sprintf, c("%s in %s uses %s in %s", upward)), character())
})

test_that("no files use each other in a circle", {
  expect_identical(file_circles(uses), list())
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

test_that("every number that decides an answer has a name", {
  # An export's defaults are named by its arguments, and explained in its help.
  bare <- function(name, code) {
    is_export <- grepl("[A-Z.]", name) || name %in% getNamespaceExports("mfabiclust")
    if (rlang::is_call(code, "function")) {
      setdiff(numbers_in(if (is_export) code[[3]] else code), c(0, 0.5, 1, 2))
    }
  }
  expect_identical(bare("f", quote(function(x, n = 7) round(x[3], 4) > 0.3)), c(7, 0.3))
  deciding <- definitions[!grepl("^(base|present)", definitions$file), ]
  found <- Filter(length, Map(bare, deciding$name, deciding$code))
  expect_identical(sprintf("%s: %s", names(found), found), character())
})

# The files in which some call passes `is_it`.
files_with <- function(is_it) {
  has_it <- function(code) any(vapply(calls_in(code), is_it, NA))
  unique(definitions$file[vapply(definitions$code, has_it, NA)])
}

test_that("only the preparation, and the migration of a saved fit, write to a recipe", {
  writers <- files_with(function(code) {
    rlang::is_call(code, c("<-", "<<-", "replace")) && "recipe" %in% all.names(code[[2]]) &&
      !(is.name(code[[2]]) && rlang::is_call(code, "<-"))
  })
  expect_true("prepare-assay.R" %in% writers)
  expect_identical(writers[!startsWith(writers, "prepare-")], "auto-methods.R")
})

test_that("the shape of the data is compared only where it is chosen or put into words", {
  askers <- files_with(function(code) {
    rlang::is_call(code, c("==", "!=", "identical", "%in%")) &&
      grepl("recipe.*[$](shape|kind|view)$", deparse1(code[[2]]))
  })
  allowed <- c("prepare-recipe.R", "prepare-text.R", "cluster-strategies.R", "auto-methods.R")
  expect_setequal(askers, allowed)
})
