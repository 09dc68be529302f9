skip_if_not_installed("SummarizedExperiment")

study <- counted_study()
counts <- study$counts
sizes <- exp(sin(1:48))
experiment <- SummarizedExperiment::SummarizedExperiment
read <- function(x, assay = NULL) new_source(x, assay, "data", NULL)

expect_sizes <- function(x, expected) {
  found <- read(x)$size_factors
  testthat::expect_equal(found / found[1], unname(expected / expected[1]))
}

test_that("a container's size factors go with its counts", {
  for (package in c("edgeR", "DESeq2", "SingleCellExperiment")) skip_if_not_installed(package)
  edger <- edgeR::DGEList(counts)
  expect_null(read(edger)$size_factors)
  edger <- edgeR::calcNormFactors(edger)
  expect_sizes(edger, exp(edgeR::getOffset(edger)))
  edger$offset <- log(sizes)
  expect_sizes(edger, sizes)
  edger$offset <- edgeR::makeCompressedMatrix(log(sizes), dim(counts))
  expect_sizes(edger, sizes)
  expect_equal(read(edger)$read(1:48), t(counts))

  deseq <- suppressMessages(DESeq2::DESeqDataSetFromMatrix(counts, data.frame(a = 1:48), ~1))
  expect_null(read(deseq)$size_factors)
  expect_sizes(DESeq2::`sizeFactors<-`(deseq, value = sizes), sizes)

  cells <- SingleCellExperiment::SingleCellExperiment(list(counts = counts))
  SingleCellExperiment::sizeFactors(cells) <- sizes
  expect_sizes(cells, sizes)
  SingleCellExperiment::logcounts(cells) <- log1p(counts)
  expect_null(read(cells)$size_factors)
  expect_equal(read(cells, "counts")$size_factors, sizes)
})

test_that("the container's size factors decide what counts as a change", {
  # Spike-ins show that one half has four times the RNA, though it was read no deeper.
  amounts <- c(1, 4)[study$half]
  x <- experiment(list(counts = counts), colData = data.frame(sizeFactor = 1 / amounts))
  gain <- function(fit) unname(diff(tapply(rowMeans(fit$data), study$half, mean)))
  expect_equal(c(gain(quietly(auto_fit(x)))), 2, tolerance = 0.05)
  expect_lt(abs(gain(auto_fit(t(counts)))), 0.1)
})

test_that("offsets for each gene and sample remove the bias that they describe", {
  for (package in c("edgeR", "DESeq2")) skip_if_not_installed(package)
  bias <- 1 + 7 * outer(seq_len(nrow(counts)) > 400, study$half == 2)
  biased <- counts * bias
  edger <- edgeR::DGEList(biased)
  expect_identical(ari(quietly(auto_fit(edger, G = 2))$classification, study$half), 1)

  edger$offset <- log(bias * 1e6)
  deseq <- suppressMessages(DESeq2::DESeqDataSetFromMatrix(biased, data.frame(a = 1:48), ~1))
  DESeq2::normalizationFactors(deseq) <- bias / exp(rowMeans(log(bias)))
  for (x in list(edger, deseq)) {
    fit <- auto_fit(x)
    expect_identical(ari(fit$classification, study$class), 1)
    expect_identical(predict(fit, x)$classification, fit$classification)
  }
})

test_that("size factors that cannot be used are named, and left aside", {
  x <- experiment(list(counts = counts), colData = data.frame(sizeFactor = replace(sizes, 7, -1)))
  expect_warning(fit <- auto_fit(x), "lib07", class = "mfabiclust_warning_size_factors")
  expect_same_clusters(fit, auto_fit(t(counts)))
})

test_that("a logged assay is read by default, whatever its name", {
  logs <- log2(counts + 1)
  chosen <- function(name) {
    logged_assay(experiment(stats::setNames(list(counts, logs), c("counts", name))))
  }
  for (name in c("vst", "logCPM", "rlog", "log2_tpm", "tpm_log", "normLog", "VST", "voom")) {
    expect_identical(chosen(name), name)
  }
  for (name in c("logFC", "log2FoldChange", "log_pvalue", "catalogue", "tpm", "cooks")) {
    expect_null(chosen(name))
  }
  x <- experiment(list(counts = counts, vst = logs))
  fit <- auto_fit(x)
  expect_identical(fit$assay, "vst")
  expect_same_clusters(fit, auto_fit(t(logs)))
  expect_equal(predict(fit, x)$z, fit$z)
  expect_identical(auto_fit(x, assay = "counts")$assay, "counts")
})

test_that("labels come from the container, a column, a vector or a table of IDs", {
  ids <- rownames(counts)
  symbols <- replace(paste0("SYM", seq_along(ids)), 2, "")
  known <- replace(symbols, 2, NA)
  about <- data.frame(GENENAME = paste("protein", ids), SYMBOL = factor(symbols), alias = rev(ids))
  x <- experiment(list(counts = counts), rowData = about)
  fit <- auto_fit(x)
  expect_identical(fit$labels, known)
  expect_identical(display_names(fit, 1:2), c("SYM1", ids[2]))
  expect_identical(colnames(fit$data), ids)
  expect_identical(update(fit, G = 2)$labels, known)

  labelled <- function(labels, data = x) auto_fit(data, G = 3, labels = labels)[["labels"]]
  expect_identical(labelled("alias"), rev(ids))
  expect_identical(labelled(symbols, t(counts)), known)
  lookup <- stats::setNames(c("third", "other", "first"), c(ids[3], "absent", ids[1]))
  expect_identical(labelled(lookup)[1:4], c("first", NA, "third", NA))
  expect_null(labelled(NULL, t(counts)))
  tallied <- cbind(N_unmapped = 1000, t(counts))
  expect_identical(quietly(labelled(c("", symbols), tallied)), known)

  expect_argument_error(labelled("symbol"), "SYMBOL")
  expect_argument_error(labelled("SYMBOL", t(counts)), "as a vector")
  expect_argument_error(labelled(symbols[-1]), "each of the 600 variables, not 599")
  expect_argument_error(labelled(c(a = "x", b = "y")), "unname")
  expect_argument_error(labelled(as.list(symbols)), "a vector of names")
})

test_that("the samples' table has a row for each row of the fit, and keeps its kinds of columns", {
  skip_if_not_installed("survival")
  x <- experiment(list(counts = replace(counts, col(counts) == 5, 0L)))
  x$half <- factor(study$half)
  x$outcome <- survival::Surv(1:48, study$half == 1)
  sheet <- quietly(auto_fit(x))$sampleData
  expect_identical(rownames(sheet), colnames(counts)[-5])
  expect_identical(sheet$half, x$half[-5])
  expect_identical(sheet$outcome, x$outcome[-5])
})
