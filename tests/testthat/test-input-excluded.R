x <- two_clusters()
padded <- cbind(zero = 0, x[, 1:3], blank = NA, x[, 4:6], once = c(5, rep(NA, 99)))
padded <- rbind(padded[1:50, ], lost = NA, padded[51:100, ], bare = c(0, rep(NA, 8)))

for (method in both_methods) {
  test_that(paste(method, "fits as if empty rows and constant columns were absent"), {
    expect_length(capture_warnings(fit <- small_fit(padded, method)), 1)
    expect_same_fit(fit, small_fit(x, method))
    expect_equal(fit$excluded, list(
      rows = data.frame(name = c("lost", "bare"), index = c(51L, 102L), reason = "empty"),
      columns = data.frame(
        name = c("zero", "blank", "once"), index = c(1L, 5L, 9L),
        reason = c("constant", "empty", "constant")
      )
    ))
  })

  test_that(paste(method, "keeps every row that has scattered missing values"), {
    holed <- replace(x, c(105, 230, 599), c(NA, NaN, NA))
    expect_message(fit <- small_fit(holed, method), class = "mfabiclust_message_missing")
    expect_valid_fit(fit)
    expect_same_partition(fit$classification, two_labels())
    expect_false(any(is.nan(fit$data)))
    expect_equal(quietly(predict(fit, holed))$z, fit$z)
  })

  test_that(paste(method, "puts copies in their twin's group and leaves the rows as they were"), {
    overlapping <- two_clusters(gap = 1.5)
    doubled <- cbind(overlapping, b2 = overlapping[, "b"], e2 = overlapping[, "e"])
    doubled <- doubled[, c("a", "b", "b2", "c", "d", "e", "f", "e2")]
    expect_warning(fit <- small_fit(doubled, method), class = "mfabiclust_warning_copies")
    groups <- fit$columnClassification
    expect_identical(unname(groups[c("b2", "e2"), ]), unname(groups[c("b", "e"), ]))
    expect_equal(fit$z, small_fit(overlapping, method)$z)
    expect_equal(predict(fit, doubled)$z, fit$z)
  })

  test_that(paste(method, "fits the raw Alon data, with its nine copies"), {
    skip_if_not_installed("Biobase")
    alon <- new.env()
    load(shared_path("data", "colonCA.rda"), envir = alon)
    logged <- t(log(Biobase::exprs(alon$colonCA)))
    fit_alon <- function(data) {
      suppressMessages(
        small_fit(data, method, modelNames = "CCUU", initialization = list(method = "kmeans"))
      )
    }
    expect_warning(fit <- fit_alon(logged), "^9 columns", class = "mfabiclust_warning_copies")
    copies <- !is.na(fit$copyOf)
    groups <- unname(fit$columnClassification)
    expect_identical(groups[copies, ], groups[fit$copyOf[copies], ])
    expect_identical(fit$classification, fit_alon(logged[, !copies])$classification)
  })
}

test_that("the notes name places as they are in the input", {
  expect_snapshot({
    fit <- small_fit(padded)
    fit <- small_fit(unname(replace(padded, cbind(c(60, 70), 6:7), NA)))
    fit <- small_fit(cbind(x, matrix(0, 100, 1200)))
    fit <- small_fit(unname(cbind(0, x, x[, 2])))
    fit <- small_fit(cbind(x, a2 = x[, "a"], a3 = x[, "a"]))
  })
})

test_that("excluded has positions where there are no names, and no rows when all is used", {
  expect_identical(quietly(small_fit(unname(padded)))$excluded$rows$name, c("51", "102"))
  none <- data.frame(name = character(), index = integer(), reason = character())
  expect_equal(small_fit(x)$excluded, list(rows = none, columns = none))
})

test_that("a column that varies only by rounding error is constant", {
  fit <- quietly(small_fit(cbind(x, total = c(0.3, 0.1 + 0.2))))
  expect_identical(fit$excluded$columns$name, "total")
})

test_that("only exact copies count, whatever the sign of zero or the kind of NA", {
  a <- c(0, NA, 1:8)
  columns <- cbind(a, replace(a, 1:2, c(-0, NaN)), replace(a, 3:4, 2:1), replace(a, 2, 0), a)
  expect_identical(quietly(prepare_data(columns))$copy_of, c(NA, 1L, NA, NA, 1L))
})

test_that("data with nothing to fit is an error that says why", {
  expect_snapshot(error = TRUE, {
    mfabiclust(x[1, , drop = FALSE])
    mfabiclust(x[0, ])
    mfabiclust(data.frame())
    mfabiclust(matrix(NA, 5, 3))
    mfabiclust(matrix(1, 5, 3))
  })
})
