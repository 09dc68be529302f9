test_that("no name is defined twice, since R would keep the last without a word", {
  files <- list.files(test_path("..", "..", "R"), "[.]R$", full.names = TRUE)
  skip_if(length(files) == 0, "the sources are not at hand")
  assigned <- function(code) if (rlang::is_call(code, "<-")) deparse(code[[2]])
  names <- unlist(lapply(files, function(file) lapply(parse(file), assigned)))
  expect_gt(length(names), 500)
  expect_identical(names[duplicated(names)], character())
})
