x <- two_clusters()
counts <- round(x + 100)

test_that("base R's tables give the fit of the plain matrix", {
  integers <- counts
  storage.mode(integers) <- "integer"
  crossed <- as.table(integers)
  names(dimnames(crossed)) <- c("sample", "gene")

  expect_read_as(as.data.frame(x), x)
  expect_read_as(integers, counts)
  expect_read_as(crossed, counts)
  expect_read_as(scale(x), scale(x)[, ])
})

test_that("columns scaled in place count as vectors", {
  frame <- as.data.frame(x)
  frame[] <- lapply(frame, scale)
  expect_read_as(frame, scale(x)[, ])
})

test_that("tibbles and data.tables give the fit of the plain matrix", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  rownames(x) <- NULL
  expect_read_as(tibble::as_tibble(x), x)
  expect_read_as(data.table::as.data.table(x), x)
})

test_that("sparse and delayed matrices give the fit of the plain matrix", {
  skip_if_not_installed("Matrix")
  skip_if_not_installed("DelayedArray")
  expect_read_as(Matrix::Matrix(x, sparse = TRUE), x)
  expect_read_as(Matrix::Matrix(x, sparse = FALSE), x)
  expect_read_as(DelayedArray::DelayedArray(x), x)
  expect_read_as(S4Vectors::DataFrame(x), x)
})

test_that("an ExpressionSet's samples are the observations, and exprs is its first assay", {
  skip_if_not_installed("Biobase")
  set <- Biobase::ExpressionSet(Biobase::assayDataNew(exprs = t(x), calls = t(counts)))
  expect_read_as(set, x)
  expect_read_as(set, counts, assay = "calls")
  expect_read_as(set, counts, assay = 2)
})

test_that("a SummarizedExperiment's assay goes by name or number, and is the first by default", {
  skip_if_not_installed("SummarizedExperiment")
  experiment <- SummarizedExperiment::SummarizedExperiment(list(raw = t(counts), vst = t(x)))
  expect_read_as(experiment, counts)
  expect_read_as(experiment, x, assay = "vst")
  expect_read_as(experiment, x, assay = 2)
  expect_read_as(SummarizedExperiment::SummarizedExperiment(t(x)), x)

  expect_error(mfabiclust(experiment, assay = 0), class = "mfabiclust_error_argument")
  expect_snapshot(error = TRUE, {
    mfabiclust(experiment, assay = "logcounts")
    mfabiclust(experiment, assay = 3)
    mfabiclust(experiment, assay = 1:2)
    mfabiclust(SummarizedExperiment::SummarizedExperiment())
    mfabiclust(x, assay = "vst")
  })
})

test_that("logcounts is the default assay, and names carry through", {
  skip_if_not_installed("SingleCellExperiment")
  cells <- SingleCellExperiment::SingleCellExperiment(
    list(counts = t(counts), logcounts = Matrix::Matrix(t(x), sparse = TRUE))
  )
  expect_read_as(cells, x)

  fit <- small_fit(cells)
  expect_named(fit$classification, colnames(cells))
  expect_identical(rownames(fit$columnClassification), rownames(cells))
  expect_equal(predict(fit, cells[6:1, 1:3])$z, fit$z[1:3, ])
  expect_data_error(predict(fit, cells[-2, ]), "lacks column \"b\"")
})

test_that("other objects are refused with what to do instead", {
  expect_snapshot(error = TRUE, {
    mfabiclust("wine.csv")
    mfabiclust(list(1:3, 4:6))
    mfabiclust(dist(x))
    mfabiclust(Titanic)
    mfabiclust(as.matrix(iris))
    mfabiclust(x > 0)
  })
})
