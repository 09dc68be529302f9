skip_if_not_installed("SeuratObject", "5.0.0")

counts <- round(2^(t(two_clusters()) / 4 + 6))
sparse_counts <- Matrix::Matrix(counts, sparse = TRUE)

# Counts that are split by a label with a slash in it.
split_object <- function() {
  cells <- SeuratObject::CreateSeuratObject(sparse_counts)
  cells[["RNA"]] <- split(cells[["RNA"]], rep(c("wt/wt", "wt/ko"), length.out = ncol(cells)))
  cells
}

test_that("split layers ask for JoinLayers(), by whatever name they are chosen", {
  cells <- split_object()
  for (assay in list(NULL, "RNA", "counts", "RNA/counts", "counts.wt/ko", "RNA/counts.wt/ko")) {
    expect_data_error(small_fit(cells, assay = assay), "JoinLayers")
  }
  expect_argument_error(small_fit(cells, assay = "counts.ko/ko"), "counts.wt/ko")
})

test_that("the one layer that a subset leaves is the assay's counts", {
  cells <- split_object()
  odd <- seq(1, ncol(cells), by = 2)
  part <- suppressWarnings(cells[, odd])
  for (assay in list(NULL, "counts", "counts.wt/wt")) {
    fit <- quietly(small_fit(part, assay = assay))
    expect_identical(fit$data, t(counts)[odd, ])
    expect_identical(fit$assay, "RNA/counts")
  }
  joined <- getExportedValue("SeuratObject", "JoinLayers")(cells)
  expect_equal(expect_silent(predict(fit, joined))$z[odd, ], fit$z)
})

test_that("a sketch is fitted on its own cells, and the whole assay places the others", {
  cells <- SeuratObject::CreateSeuratObject(sparse_counts)
  drawn <- which(seq_len(ncol(cells)) %% 3 != 0)
  make_assay <- getExportedValue("SeuratObject", "CreateAssay5Object")
  cells[["sketch"]] <- make_assay(sparse_counts[, drawn])
  SeuratObject::DefaultAssay(cells) <- "sketch"

  expect_message(container_assay(cells), "67 of the 100 cells", class = "mfabiclust_message_assay")
  fit <- quietly(small_fit(cells))
  expect_identical(fit$data, t(counts)[drawn, ])
  expect_equal(predict(fit, cells, assay = "RNA")$z[drawn, ], fit$z)
  clusters <- addBiclusters(cells, fit)$mfabiclust_cluster
  expect_identical(as.integer(clusters[drawn]), unname(fit$classification))
  expect_true(all(is.na(clusters[-drawn])))

  cells$batch <- rep(1:2, length.out = ncol(cells))
  adjusted <- quietly(mfabiclustAuto(cells, G = 2, adjust = "batch"))
  expect_named(adjusted$classification, colnames(cells)[drawn])
})
