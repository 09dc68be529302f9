x <- two_clusters(gap = 1.5)
labels <- replace(c("ill", "well")[two_labels()], seq(2, 100, 2), NA)
groups <- c(1, 1, NA, 2, 2, NA)
weights <- rep(1:4, 25)

test_that("entries with the data's names are matched by name", {
  reversed <- function(values, names) rev(stats::setNames(values, names))
  expect_same_fit(
    small_fit(
      x,
      class = reversed(labels, rownames(x)), weights = reversed(weights, rownames(x)),
      columnClass = reversed(groups, colnames(x))
    ),
    small_fit(x, class = labels, weights = weights, columnClass = groups)
  )

  z <- small_fit(x)$z
  expect_same_fit(
    small_fit(x, initialization = list(z = z[100:1, ])),
    small_fit(x, initialization = list(z = z))
  )
})

test_that("names that are no IDs, or the data's own repeated ones, leave entries in place", {
  for (names in list(1:100, letters[weights], character(100))) {
    expect_equal(small_fit(x, weights = stats::setNames(weights, names))$weights, weights)
  }
  rownames(x)[2] <- "s1"
  expect_equal(small_fit(x, weights = stats::setNames(weights, rownames(x)))$weights, weights)
})

test_that("entries may or may not include the rows and columns set aside", {
  padded <- rbind(lost = NA, cbind(zero = 0, x))
  expected <- small_fit(x, class = labels, weights = weights, columnClass = groups)
  with_all <- quietly(small_fit(
    padded,
    class = c("odd", labels), weights = c(NA, weights), columnClass = c(3, groups)
  ))
  with_used <- quietly(small_fit(padded, class = labels, weights = weights, columnClass = groups))
  expect_same_fit(with_all, expected)
  expect_same_fit(with_used, expected)

  for (subset in list(2:41, 1:101 <= 41)) {
    fit <- quietly(small_fit(padded, initialization = list(subset = subset)))
    expect_same_fit(fit, small_fit(x, initialization = list(subset = 1:40)))
  }
  expect_error(quietly(small_fit(unname(padded), weights = c(1, 1, -1, weights[-(1:2)]))), "row 3")
})

test_that("empty text, NaN and a level NA are unknown labels", {
  known <- function(labels) as.integer(small_fit(x, class = labels)$class)
  codes <- as.integer(factor(labels))
  expect_identical(known(replace(labels, is.na(labels), "")), codes)
  expect_identical(known(replace(codes, is.na(labels), NaN)), codes)
  expect_identical(known(addNA(factor(labels))), codes)
  expect_same_fit(small_fit(x, class = rep(NA, 100)), small_fit(x))
})

test_that("a start is labels or indicators, in any container", {
  start <- two_labels()
  expected <- small_fit(x, initialization = list(z = start))
  flags <- cbind(start == 1, start == 2)
  for (z in list(letters[start], cbind(start), data.frame(start), flags, data.frame(flags + 0))) {
    expect_same_fit(small_fit(x, initialization = list(z = z)), expected)
  }
})
