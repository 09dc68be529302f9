kmeans_param <- function(...) {
  MfabiclustParam(
    ...,
    modelNames = "CUUU", method = "search", initialization = list(method = "kmeans"),
    threads = 1, verbose = FALSE
  )
}

# Draws the heatmap, and compares its slices with the fit's clusters and groups.
expect_split_as_fitted <- function(heatmap, fit, cluster = 1) {
  withr::local_pdf(NULL)
  heatmap <- ComplexHeatmap::draw(heatmap)
  slices <- function(order) unname(lapply(order, sort))
  parts <- function(labels) unname(split(seq_along(labels), labels))
  testthat::expect_identical(slices(ComplexHeatmap::row_order(heatmap)), parts(fit$classification))
  testthat::expect_identical(
    slices(ComplexHeatmap::column_order(heatmap)), parts(fit$columnClassification[, cluster])
  )
}

# Sparse counts of the six planted genes and, after them, of four quiet ones. Only on the log
# scale are the planted ones the most variable.
blocks_experiment <- function() {
  quiet <- withr::with_seed(1, matrix(stats::rnorm(4 * 90, 20, 0.1), 4))
  logs <- rbind(t(blocks_data(flip = TRUE)$x), `rownames<-`(quiet, paste0("quiet", 1:4)))
  SingleCellExperiment::SingleCellExperiment(list(
    counts = Matrix::Matrix(round(2^logs), sparse = TRUE),
    logcounts = Matrix::Matrix(logs, sparse = TRUE)
  ))
}

test_that("ALL goes through filtering, fitting, writing back, bluster and ComplexHeatmap", {
  for (package in c("ALL", "bluster", "ComplexHeatmap")) skip_if_not_installed(package)
  leukaemia <- get(utils::data("ALL", package = "ALL", envir = environment()))
  lineage <- substr(leukaemia$BT, 1, 1)
  filtered <- filterFeatures(leukaemia, 50)
  variances <- apply(Biobase::exprs(leukaemia), 1, stats::var)
  expect_identical(rownames(filtered), names(which(rank(-variances) <= 50)))

  fit <- blocks_fit(filtered, G = 2, q = 4)
  expect_gt(mclust::adjustedRandIndex(fit$classification, lineage), 0.9)

  written <- addBiclusters(leukaemia, fit)
  expect_true(methods::validObject(written))
  samples <- Biobase::pData(leukaemia)
  expect_identical(Biobase::pData(written)[names(samples)], samples)
  expect_identical(as.integer(written$mfabiclust_cluster), unname(fit$classification))
  groups <- Biobase::fData(written)$mfabiclust_group2
  expect_identical(rownames(written)[!is.na(groups)], rownames(filtered))
  expect_identical(as.integer(groups[!is.na(groups)]), unname(fit$columnClassification[, 2]))

  values <- t(Biobase::exprs(filtered))
  clusters <- withr::with_seed(1, bluster::clusterRows(values, kmeans_param(G = 2, q = 4)))
  expect_identical(clusters, factor(fit$classification))
  expect_split_as_fitted(biclusterHeatmap(fit, annotation = samples["sex"]), fit)
})

test_that("a SingleCellExperiment goes the same way", {
  for (package in c("SingleCellExperiment", "bluster", "ComplexHeatmap")) {
    skip_if_not_installed(package)
  }
  cells <- blocks_experiment()
  labels <- blocks_data()$labels
  filtered <- filterFeatures(cells, 6)
  expect_s4_class(filtered, "SingleCellExperiment")
  expect_identical(rownames(filtered), paste0("gene", LETTERS[1:6]))
  expect_identical(rownames(filterFeatures(cells, 4, assay = "counts")), paste0("quiet", 1:4))

  fit <- blocks_fit(filtered, loadings = "signed")
  written <- addBiclusters(cells[10:1, 90:1], fit)
  expect_identical(written$mfabiclust_cluster, factor(rev(labels)))
  features <- SummarizedExperiment::rowData(written)[10:1, ]
  expect_identical(features$mfabiclust_group3, factor(c(1, 2, 1, 2, 1, 2, NA, NA, NA, NA)))
  expect_identical(features$mfabiclust_loading1, c(1, 1, -1, 1, 1, 1, NA, NA, NA, NA))
  expect_identical(augment(fit, cells)$.cluster, factor(labels))

  values <- Matrix::t(SingleCellExperiment::logcounts(filtered))
  param <- kmeans_param(G = 3, q = 2, loadings = "signed")
  result <- withr::with_seed(1, bluster::clusterRows(values, param, full = TRUE))
  expect_identical(unname(result$clusters), factor(labels))
  expect_equal(result$objects$mfabiclust$bic, fit$bic)
  expect_error(bluster::clusterRows(cells, param), "in rows", class = "mfabiclust_error_data")

  known <- SummarizedExperiment::colData(written)["mfabiclust_cluster"]
  expect_split_as_fitted(biclusterHeatmap(fit, annotation = known), fit)
})

test_that("writing again replaces all the columns of the earlier fit, and no others", {
  skip_if_not_installed("SingleCellExperiment")
  cells <- blocks_experiment()[1:6, ]
  cells$mfabiclust_note <- "mine"
  cells <- addBiclusters(cells, blocks_fit(cells, loadings = "signed"))
  fit <- blocks_fit(cells, G = 2)
  messages <- capture_messages(again <- addBiclusters(cells, fit))
  expect_match(messages, "Replacing")
  expect_named(SummarizedExperiment::rowData(again), paste0("mfabiclust_group", 1:2))
  expect_identical(nlevels(again$mfabiclust_cluster), 2L)
  expect_identical(again$mfabiclust_note, cells$mfabiclust_note)

  both <- expect_silent(addBiclusters(cells, fit, prefix = "two_"))
  expect_identical(both$mfabiclust_cluster, cells$mfabiclust_cluster)
  foreign <- `rownames<-`(cells, paste0("mouse", rownames(cells)))
  expect_error(addBiclusters(foreign, fit), "mousegeneA", class = "mfabiclust_error_data")
  expect_argument_error(addBiclusters(cells, fit, prefix = NULL), "one string")
  expect_argument_error(addBiclusters(fit$data, fit), "augment")
})

test_that("clusterRows() gives NA for a row that was set aside", {
  skip_if_not_installed("bluster")
  param <- kmeans_param(G = 3, q = 2)
  clusters <- withr::with_seed(1, suppressWarnings(bluster::clusterRows(gappy_data(), param)))
  expect_identical(unname(clusters), factor(replace(blocks_data()$labels, 2, NA)))
  expect_named(clusters, rownames(gappy_data()))
  expect_output(methods::show(param), "G: 3")
  expect_argument_error(MfabiclustParam(k = 3), "Unknown argument")
})

test_that("the ComplexHeatmap outlines only the cluster whose groups split it", {
  skip_if_not_installed("ComplexHeatmap")
  fit <- blocks_fit(blocks_data(shared = FALSE)$x, modelNames = "UUUU")
  heatmap <- biclusterHeatmap(fit, cluster = 2, name = "mine", show_heatmap_legend = FALSE)
  expect_identical(heatmap@name, "mine")
  expect_equal(heatmap@matrix, scale(fit$data), ignore_attr = TRUE)
  expect_split_as_fitted(heatmap, fit, cluster = 2)
  expect_identical(nrow(drawn(ComplexHeatmap::draw(heatmap))$outlines), 2L)
  expect_argument_error(biclusterHeatmap(fit, cluster = 4), "from 1 to 3")
  expect_argument_error(biclusterHeatmap(fit, colour = 1), "Unknown argument")
})

test_that("the ComplexHeatmap has shades for any number of values, and for numeric annotations", {
  skip_if_not_installed("ComplexHeatmap")
  withr::local_pdf(NULL)
  x <- blocks_data()$x[1:51, 1:5]
  age <- seq(20, 80, length.out = 51)
  for (data in list(x, replace(x, 1, NA))) {
    fit <- quietly(blocks_fit(data))
    heatmap <- expect_silent(biclusterHeatmap(fit, scale = FALSE, annotation = list(Age = age)))
    expect_silent(ComplexHeatmap::draw(heatmap))
    expect_identical(heatmap@matrix_color_mapping@type, "continuous")
    expect_identical(heatmap@left_annotation@anno_list$Age@color_mapping@type, "continuous")
  }
})

test_that("the ComplexHeatmap takes Greek and Chinese names", {
  skip_if_not_installed("ComplexHeatmap")
  skip_if_not(l10n_info()$`UTF-8` && capabilities("cairo"))
  x <- blocks_data()$x[1:40, ]
  dimnames(x) <- list(paste0("\u6837\u672c", 1:40), paste0("TGF-\u03b2", 1:6))
  withr::local_cairo_pdf(withr::local_tempfile())
  heatmap <- expect_silent(biclusterHeatmap(blocks_fit(x)))
  expect_silent(ComplexHeatmap::draw(heatmap))
  expect_identical(heatmap@column_names_param$labels, colnames(x))
})

test_that("a missing package is named, with the way to install it", {
  expect_missing <- function(code, text) {
    expect_error(code, text, fixed = TRUE, class = "mfabiclust_error_package")
  }
  expect_missing(check_bioconductor("notThere"), 'BiocManager::install("notThere")')
  expect_missing(check_installed("notThere"), 'install.packages("notThere")')
  saved <- asS4(structure(list(), class = structure("Saved", package = "notThere")))
  expect_missing(mfabiclust(saved), "notThere")
})
