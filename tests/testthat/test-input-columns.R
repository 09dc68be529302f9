x <- two_clusters()
frame <- data.frame(x, row.names = NULL)

test_that("one text column of unique IDs becomes the row names", {
  for (method in both_methods) {
    for (ids in list(rownames(x), factor(rownames(x)))) {
      labelled <- data.frame(frame[1:2], name = ids, frame[3:6])
      expect_message(fit <- small_fit(labelled, method), class = "mfabiclust_message_ids")
      expect_same_fit(fit, small_fit(x, method))
      expect_equal(quietly(predict(fit, labelled))$z, fit$z)
    }
  }
  expect_snapshot(fit <- small_fit(cbind(X = 1:100, name = rownames(x), frame)))
  expect_named(fit$classification, rownames(x))
})

test_that("IDs of plain digits keep their leading zeros", {
  ids <- sprintf("%04d", 1:100)
  expect_named(quietly(small_fit(cbind(code = ids, frame)))$classification, ids)
})

test_that("saved row numbers and numeric IDs are not fitted", {
  ids <- 1e5 * 100:1
  for (name in c("X", "...1", "V1", "", "Unnamed: 0", "id", "sample_id", "PatientID", "No.")) {
    numbered <- stats::setNames(cbind(ids, frame), c(name, names(frame)))
    expect_message(fit <- small_fit(numbered), class = "mfabiclust_message_ids")
    expect_identical(colnames(fit$data), colnames(x))
    expect_identical(rownames(fit$data)[1], "10000000")
  }
})

test_that("measurements whose names resemble those of IDs are fitted", {
  whole <- data.frame(rank(x[, 1]), 10 * x[, 2])
  for (names in list(c("X", "Y"), c("V1", "V2"), c("NO", "CO"), c("BID", "lipid"))) {
    expect_identical(colnames(small_fit(stats::setNames(whole, names), q = 1)$data), names)
  }
  expect_identical(small_fit(cbind(X = x[, 1]^2 / 10, frame))$d, 7L)
})

test_that("other text, factor, date, logical and list columns are an error naming them", {
  tissue <- rep(c("liver", "lung"), 50)
  for (method in both_methods) {
    expect_data_error(small_fit(cbind(frame, tissue), method), "\"tissue\"")
  }
  nested <- frame
  nested$notes <- as.list(1:100)
  nested$scores <- x[, 1:2]
  expect_snapshot(error = TRUE, {
    mfabiclust(iris)
    mfabiclust(cbind(frame, cultivar = factor(two_labels())))
    mfabiclust(cbind(frame, tissue, site = tissue, day = as.Date("2020-01-01") + 1:100))
    mfabiclust(cbind(frame, treated = c(TRUE, FALSE)))
    mfabiclust(nested)
    mfabiclust(cbind(frame, name = rownames(x), alias = toupper(rownames(x))))
    mfabiclust(cbind(frame, name = replace(rownames(x), 9, "s8")))
    mfabiclust(cbind(frame, name = replace(rownames(x), 9, NA)))
    mfabiclust(as.data.frame(matrix(tissue, 4, 25)))
    predict(small_fit(x), transform(frame, b = tissue))
  })
})

test_that("numbers left as text are never taken for IDs, and the error shows the cell", {
  values <- sprintf("%.2f", 1:100 / 4)
  with_column <- function(g) cbind(frame, g)
  fit <- small_fit(x)
  expect_snapshot(error = TRUE, {
    mfabiclust(with_column(chartr(".", ",", values)))
    mfabiclust(with_column(replace(values, 17, "n.d.")))
    mfabiclust(with_column(paste(values, "mg/l")))
    mfabiclust(with_column(values))
    predict(fit, transform(frame, b = replace(b, 3, "<0.01")))
  })
})

test_that("text in the wrong encoding still gives the error about the column", {
  expect_data_error(mfabiclust(cbind(frame, site = c("K\xf6ln", "Bonn"))), "\"site\"")
})

test_that("slips that leave a numeric table are fitted with a warning", {
  headless <- stats::setNames(frame[-1, ], make.names(round(x[1, ], 2)))
  expect_snapshot({
    fit <- small_fit(cbind(x, bottle = 1:100))
    fit <- small_fit(cbind(frame, subject = rep(1:20, 5)))
    fit <- small_fit(headless)
    fit <- small_fit(rbind(x, total = colSums(x)), G = 1)
  })
})

test_that("time points and gene numbers as names are not taken for a row of data", {
  for (names in list(0:5 / 2, c(7157, 672, 1956, 348, 4609, 2064))) {
    colnames(x) <- names
    expect_silent(small_fit(x))
  }
})
