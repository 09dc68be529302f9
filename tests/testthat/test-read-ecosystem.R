set <- planted_classes(c(20, 20))
counts <- t(as_counts(set$x))

test_that("tximeta's lengths correct its counts as tximport's do, unless they have already", {
  skip_if_not_installed("SummarizedExperiment")
  lengths <- withr::with_seed(1, array(runif(length(counts), 400, 3000), dim(counts)))
  parts <- list(counts = counts, abundance = counts / lengths, length = lengths)
  prepared <- function(data) quietly(auto_fit(data, G = 2))$data
  for (kind in c("no", "lengthScaledTPM")) {
    told <- list(countsFromAbundance = kind)
    boxed <- prepared(SummarizedExperiment::SummarizedExperiment(parts, metadata = told))
    expect_equal(boxed, prepared(c(parts, told)))
    expect_identical(isTRUE(all.equal(boxed, prepared(t(counts)))), kind != "no")
  }
})

test_that("what tximport makes of alevin's cells is one assay of counts", {
  skip_if_not_installed("Matrix")
  sparse <- Matrix::Matrix(counts, sparse = TRUE)
  cells <- list(abundance = NULL, counts = sparse, variance = sparse, countsFromAbundance = "no")
  expect_message(fit <- auto_fit(cells, G = 2), "result of tximport")
  expect_equal(fit$data, auto_fit(t(counts), G = 2)$data)
  expect_argument_error(auto_fit(cells, assay = "abundance"), "one of \"counts\"")
})

test_that("results are written into a MultiAssayExperiment, whatever its assays are held in", {
  for (package in c("MultiAssayExperiment", "edgeR", "Biobase")) skip_if_not_installed(package)
  study <- MultiAssayExperiment::MultiAssayExperiment(list(
    rna = edgeR::DGEList(counts), protein = Biobase::ExpressionSet(t(set$x)), other = t(set$x)
  ))
  fit <- auto_fit(study, G = 2)
  written <- quietly(addBiclusters(study, fit))
  expect_identical(as.integer(written$mfabiclust_cluster), unname(fit$classification))
  expect_s4_class(written[["rna"]], "DGEList")
  expect_identical(written[["rna"]]$counts, study[["rna"]]$counts)
  markers <- list(written[["rna"]]$genes, Biobase::fData(written[["protein"]]))
  clusters <- unname(fit$classification[c(1, 21)])
  for (genes in markers) expect_identical(as.integer(genes$mfabiclust_marker[c(1, 21)]), clusters)
})

test_that("replicates in any container of a MultiAssayExperiment are named", {
  for (package in c("MultiAssayExperiment", "edgeR", "Biobase")) skip_if_not_installed(package)
  twice <- `colnames<-`(counts[, c(1:40, 7)], paste0("run", 1:41))
  map <- data.frame(
    assay = factor(rep(c("rna", "protein"), c(41, 40))),
    primary = colnames(counts)[c(1:40, 7, 1:40)], colname = c(colnames(twice), colnames(counts))
  )
  patients <- data.frame(class = set$class, row.names = colnames(counts))
  for (held in list(Biobase::ExpressionSet(twice), edgeR::DGEList(twice), twice)) {
    assays <- list(rna = held, protein = t(set$x))
    study <- MultiAssayExperiment::MultiAssayExperiment(assays, patients, map)
    expect_error(auto_fit(study), "repeated samples: \"s7\"", class = "mfabiclust_error_data")
  }
})
