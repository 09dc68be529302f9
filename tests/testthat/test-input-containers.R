logs <- t(two_clusters()) / 4 + 6
counts <- round(2^logs)
tissue <- data.frame(tissue = c("ill", "well")[two_labels()], row.names = colnames(logs))

seurat_object <- function() {
  sparse <- function(values) Matrix::Matrix(values, sparse = TRUE)
  cells <- SeuratObject::CreateSeuratObject(sparse(counts), meta.data = tissue)
  SeuratObject::SetAssayData(cells, "data", new.data = sparse(logs), assay = "RNA")
}

# Each container's package, how to make it, and the assay that is read by default.
containers <- list(
  EList = list("limma", "E", logs, function() {
    class <- methods::getClass("EList", where = asNamespace("limma"))
    methods::new(class, list(E = logs, targets = tissue))
  }),
  DGEList = list("edgeR", "counts", counts, function() edgeR::DGEList(counts, samples = tissue)),
  DESeqDataSet = list("DESeq2", "counts", counts, function() {
    suppressMessages(DESeq2::DESeqDataSetFromMatrix(counts, tissue, ~1))
  }),
  DESeqTransform = list("DESeq2", 1L, logs, function() {
    DESeq2::DESeqTransform(SummarizedExperiment::SummarizedExperiment(logs, colData = tissue))
  }),
  Seurat = list("SeuratObject", "RNA/data", logs, seurat_object)
)

for (class in names(containers)) {
  test_that(paste("a", class, "is fitted, classified, filtered and written to"), {
    case <- stats::setNames(containers[[class]], c("package", "assay", "values", "make"))
    skip_if_not_installed(case$package)
    x <- case$make()
    fit <- quietly(small_fit(x))
    expect_same_fit(fit, quietly(small_fit(t(case$values))))
    expect_identical(fit$assay, case$assay)
    expect_equal(predict(fit, x)$z, fit$z)
    expect_identical(container_samples(x)["tissue"], tissue)

    widest <- names(which(rank(-apply(case$values, 1, stats::var)) <= 3))
    filtered <- filterFeatures(x, 3)
    expect_s4_class(filtered, class)
    expect_identical(container_assay(filtered), container_assay(x)[widest, ])

    part <- quietly(small_fit(filtered))
    written <- addBiclusters(x[, 31:90], part)
    expect_true(methods::validObject(written))
    clusters <- container_samples(written)$mfabiclust_cluster
    expect_identical(as.integer(clusters), unname(part$classification[31:90]))
    groups <- container_adapter(written)$features(written)$mfabiclust_group2
    expect_identical(as.integer(groups), unname(part$columnClassification[, 2][letters[1:6]]))
  })
}

test_that("a Seurat object's assays and layers go by short or full names", {
  skip_if_not_installed("SeuratObject")
  cells <- seurat_object()
  proteins <- `rownames<-`(counts[4:1, ], paste0("p", 1:4))
  cells[["ADT"]] <- SeuratObject::CreateAssayObject(Matrix::Matrix(proteins, sparse = TRUE))
  expect_s4_class(container_assay(cells), "dgCMatrix")
  expect_identical(as.matrix(container_assay(cells, "counts")), counts)
  expect_identical(container_assay_name(cells, "ADT"), "ADT/data")
  expect_argument_error(small_fit(cells, assay = "scale.data"), "RNA/counts")

  fit <- quietly(small_fit(cells, assay = "ADT/counts"))
  expect_identical(fit$data, t(proteins))
  expect_equal(predict(fit, cells)$z, fit$z)
  expect_identical(nrow(filterFeatures(cells, 2, assay = "ADT")), 2L)
  written <- addBiclusters(cells, fit)
  expect_identical(SeuratObject::DefaultAssay(written), "RNA")
  groups <- written[["ADT"]][[]]$mfabiclust_group1
  expect_identical(as.integer(groups), unname(fit$columnClassification[, 1]))
})

test_that("every later call reads the assay that was fitted", {
  skip_if_not_installed("SummarizedExperiment")
  experiment <- function(...) SummarizedExperiment::SummarizedExperiment(list(...))
  gappy <- replace(logs, 1, NA)
  both <- experiment(logcounts = 3 * gappy, vst = gappy)
  fit <- quietly(small_fit(both, assay = 2))
  grid <- quietly(mfabiclustBIC(both, G = 2, q = 2, modelNames = "UUUU", assay = "vst"))
  expect_identical(mfabiclust(x = grid)$assay, "vst")

  for (x in list(both, experiment(vst = gappy, logcounts = 3 * gappy))) {
    quietly({
      expect_equal(predict(fit, x)$z, fit$z)
      expect_equal(imputeValues(fit, x), imputeValues(fit))
      expect_identical(augment(fit, x)$b, unname(logs["b", ]))
      expect_identical(augment(fit, newdata = x)$b, unname(logs["b", ]))
    })
  }
  expect_identical(augment(fit, both, assay = "logcounts")$b, unname(3 * logs["b", ]))
  expect_message(predict(fit, experiment(rlog = logs)), "rlog", class = "mfabiclust_message_assay")
  expect_warning(predict(fit, experiment(a = logs, b = logs)), class = "mfabiclust_warning_assay")
})

test_that("a fit that does not know its assay reads the one in its call, or the usual one", {
  skip_if_not_installed("SummarizedExperiment")
  both <- SummarizedExperiment::SummarizedExperiment(list(vst = logs, logcounts = logs + 0.1))
  usual <- small_fit(both)
  chosen <- mfabiclust(both, G = 2, q = 2, modelNames = "UUUU", assay = "vst", verbose = FALSE)
  for (fit in list(usual, chosen)) {
    fit$assay <- NULL
    expect_identical(augment(fit, both)$a, unname(fit$data[, "a"]))
  }
})

test_that("filtering one assay leaves the others whole", {
  skip_if_not_installed("SeuratObject")
  sparse_counts <- Matrix::Matrix(counts, sparse = TRUE)
  cells <- SeuratObject::CreateSeuratObject(sparse_counts)
  proteins <- `rownames<-`(sparse_counts[4:1, ], paste0("p", 1:4))
  cells[["ADT"]] <- SeuratObject::CreateAssayObject(proteins)
  filtered <- filterFeatures(cells, 3)
  expect_true(methods::validObject(filtered))
  widest <- rank(-apply(counts, 1, stats::var)) <= 3
  expect_identical(container_assay(filtered, "counts"), sparse_counts[widest, ])
  expect_identical(container_assay(filtered, "ADT/counts"), proteins)
  expect_identical(container_assay(filterFeatures(cells, 2, "ADT"), "RNA/counts"), sparse_counts)
})
