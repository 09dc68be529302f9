set <- planted_classes()
# These coordinates divide the samples in a way that the genes do not.
side <- rep(1:2, 30)
coordinates <- withr::with_seed(1, matrix(stats::rnorm(60 * 5), 60) + 12 * (side == 1))
rownames(coordinates) <- rownames(set$x)

test_that("the user's coordinates are clustered, and the genes are still described", {
  fit <- auto_fit(set$x, embedding = coordinates[60:1, ])
  expect_equal(mclust::adjustedRandIndex(fit$classification, side), 1)
  expect_equal(c(stats::dist(fit$components)), c(stats::dist(coordinates)))
  expect_identical(nrow(clusterMarkers(fit)), 600L)
  expect_match(format(fit$recipe), "5 given coordinates", all = FALSE)
  expect_identical(predict(fit)$classification, fit$classification)
  expect_identical(update(fit, G = 3)$G, 3L)
  expect_error(predict(fit, set$x), "cannot place new", class = "mfabiclust_error_embedding")
  table <- auto_fit(set$x[, 1:4], embedding = as.data.frame(coordinates))
  expect_identical(table$classification, fit$classification)
})

test_that("a container's reduced dimension is found by its name", {
  expected <- auto_fit(set$x, embedding = coordinates)$classification
  skip_if_not_installed("SingleCellExperiment")
  cells <- SingleCellExperiment::SingleCellExperiment(
    list(logcounts = t(set$x)), reducedDims = list(HARMONY = coordinates)
  )
  expect_identical(auto_fit(cells, embedding = "HARMONY")$classification, expected)
  expect_argument_error(auto_fit(cells, embedding = "PCA"), "It has \"HARMONY\"")

  skip_if_not_installed("SeuratObject")
  seurat <- suppressWarnings(SeuratObject::CreateSeuratObject(t(set$x)))
  named <- `colnames<-`(coordinates, paste0("scvi_", 1:5))
  seurat[["scvi"]] <- SeuratObject::CreateDimReducObject(named, key = "scvi_", assay = "RNA")
  expect_identical(auto_fit(seurat, embedding = "scvi")$classification, expected)
})

test_that("coordinates that do not fit the data are a clear error", {
  given <- function(embedding) auto_fit(set$x, embedding = embedding)
  expect_argument_error(given(unname(coordinates)[-1, ]), "each of the 60")
  expect_argument_error(given(replace(coordinates, 3, NA)), "s3")
  expect_argument_error(given(0 * coordinates), "same place")
  expect_argument_error(given(side), "a matrix with a row for each sample")
  expect_argument_error(given("PCA"), "no reduced dimension")
})
