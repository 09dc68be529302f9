fit <- labelled_fit()

# Subtype 1 is a gradient and crosses the others. 4 lies within 3, and 3 within 2.
members <- cbind(1:70 %% 2 == 0, 1:70 <= 30, 1:70 <= 12, 1:70 %in% 3:6, 1:70 > 54)
found <- list(
  samples = members, scores = members + 0,
  genes = data.frame(
    subtype = rep(1:5, each = 4), index = 20:1, difference = c(-1, 1, 1, 1), rank = 1:4
  ),
  table = data.frame(
    subtype = 1:5, size = colSums(members), genes = 4, kind = c("graded", rep("distinct", 4)),
    within = c(NA, NA, 2L, 3L, NA), supported = 1:5 > 1
  )
)
field <- function(layout, name) sapply(layout$blocks, `[[`, name)

test_that("a subtype stands below the one that holds it, and gradients come last", {
  layout <- subtypes_layout(fit, found)
  expect_equal(field(layout, "subtype"), c(2, 3, 4, 5, 1))
  expect_equal(field(layout, "depth"), c(0, 1, 2, 0, 0))
  expect_equal(field(layout, "parent"), c(NA, 1, 2, NA, NA))
  expect_equal(field(subtypes_layout(fit, found, subtypes = c(4, 2)), "parent"), c(NA, 1))
  expect_argument_error(subtypes_layout(fit, found, subtypes = 6), "at most 5")
})

test_that("each block has its genes' z-scores, and nested members stand together", {
  layout <- subtypes_layout(fit, found, annotation = "age", genes = 3)
  expect_setequal(layout$rows, 1:70)
  expect_equal(layout$bars[[2]]$classes, fit$sampleData$age[layout$rows])
  for (block in layout$blocks[1:4]) {
    expect_identical(block$members, members[layout$rows, block$subtype])
    expect_true(all(diff(which(block$members)) == 1))
  }
  block <- layout$blocks[[1]]
  expect_identical(block$names, paste0("gene", c(15, 14, 16)))
  expect_equal(block$values, t(scale(fit$data)[layout$rows, paste0("id", c(15, 14, 16))]))
})

test_that("the figure of a fit's subtypes names each with its kind and its best gene", {
  own <- subtypes(fit)
  labels <- drawn(plot(fit, "subtypes", annotation = "class", genes = 4))$text$label
  shown <- own$table[own$table$supported, ]
  expect_gte(nrow(shown), 2)
  expect_length(grep("^Subtype", labels), nrow(shown))
  expect_true(all(paste("Subtype", shown$subtype) %in% labels))
  expect_true(all(paste0(shown$kind, ", n = ", shown$size) %in% labels))
  expect_true(all(c(fit$labels[own$genes$index[1]], "class") %in% labels))
  expect_identical(drawn(plot(fit, "subtypes", main = "Title"), 2, 1.5)$pages, 1L)
})

test_that("a fit without subtypes says so", {
  noise <- auto_fit(withr::with_seed(1, matrix(stats::rnorm(30 * 80), 30)), threads = 1)
  expect_match(drawn(plot(noise, "subtypes"))$text$label, "subtype")
  expect_error(plot(auto_fit(iris[1:4], G = 2), "subtypes"), "table", class = "mfabiclust_error")
})
