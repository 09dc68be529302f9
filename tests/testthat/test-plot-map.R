fit <- labelled_fit()

test_that("the components' axes give their shares of variance, if they are known", {
  fit$componentShares <- c(0.314, 0.159, rep(0.001, ncol(fit$components) - 2))
  expect_identical(components_layout(fit, 2:1)$views[[1]]$titles, c("PC2 (15.9%)", "PC1 (31.4%)"))
  fit$componentShares <- NULL
  expect_identical(components_layout(fit)$views[[1]]$titles, c("PC1", "PC2"))
})

test_that("a cluster's number covers no sample and no other number, even in a full panel", {
  withr::local_seed(1)
  for (n in c(40, 600, 20000)) {
    x <- stats::runif(n)
    y <- stats::runif(n)
    labels <- cluster_labels(100 * x, y, factor(rep_len(1:20, n)), radius = 0.03)
    at <- complex(real = labels$x / 100, imaginary = labels$y)
    expect_gt(min(Mod(outer(at, complex(real = x, imaginary = y), "-"))), 0.03)
    expect_gt(min(stats::dist(cbind(Re(at), Im(at)))), 0.058)
    expect_equal(labels$y0, as.vector(tapply(y, rep_len(1:20, n), stats::median)))
  }
})

skip_if_not_installed("uwot")
forget_map <- function() rm(list = ls(last_umap), envir = last_umap)

test_that("a fit has one map, whatever the state of R's generator, which it leaves alone", {
  map <- sample_map(fit)
  coarser <- update(fit, G = 2, verbose = FALSE)
  withr::local_seed(5, .rng_kind = "L'Ecuyer-CMRG")
  before <- .Random.seed
  forget_map()
  expect_identical(sample_map(coarser), map)
  expect_identical(.Random.seed, before)

  rm(".Random.seed", envir = globalenv())
  forget_map()
  sample_map(fit)
  expect_false(exists(".Random.seed", globalenv()))
  nearest <- max.col(-as.matrix(stats::dist(map)) - diag(1e9, 70), "first")
  expect_identical(unname(fit$classification[nearest]), unname(fit$classification))
})

test_that("the map is coloured by cluster, by batch or by gene", {
  layout <- map_layout(fit, c("batch", "gene20"))
  expect_identical(layout$views[[1]]$x, unname(sample_map(fit)[layout$rows, 1]))
  expect_identical(as.character(layout$colourings[[1]]$classes), fit$sampleData$batch[layout$rows])
  expect_equal(layout$colourings[[2]]$classes, unname(fit$data[layout$rows, "id20"]))
  expect_identical(map_layout(fit, c("cluster", "age"))$colourings[[1]]$colours, cluster_colours(3))
  labels <- drawn(plot(fit, "map", annotation = c("batch", "id20")))$text$label
  expect_true(all(c("UMAP1", "batch", "gene20") %in% labels))

  skip_if_not_installed("ggplot2")
  points <- ggplot2::layer_data(ggplot2::autoplot(fit, "map"))
  expect_identical(points$colour, cluster_colours(3)[fit$classification[layout$rows]])
  expect_silent(drawn(print(ggplot2::autoplot(fit, "map", annotation = "gene20"))))
  expect_argument_error(ggplot2::autoplot(fit, "map", annotation = c("age", "batch")), "not 2")
})

test_that("the map knows the batches that a fit was adjusted for", {
  run <- rep(c("first", "second"), 35)
  adjusted <- auto_fit(fit$data, G = 3, adjust = run, threads = 1)
  layout <- map_layout(adjusted, "batch")
  expect_identical(as.character(layout$colourings[[1]]$classes), run[layout$rows])
})

test_that("a fit saved by an earlier release has a map", {
  for (saved in readRDS(test_path("fixtures", "auto-1.rds"))) {
    expect_true("UMAP1" %in% drawn(plot(saved$fit, "map"))$text$label)
  }
})

test_that("samples beyond the landmarks are placed among their own kind, a rare kind too", {
  withr::local_seed(1)
  type <- sample(rep(1:3, c(1000, 980, 20)))
  many <- list(
    n = 2000, resolutions = list(classification = cbind(`3` = type)),
    components = matrix(stats::rnorm(10000), 2000) + 12 * diag(5)[type, ]
  )
  map <- place_on_map(many, 1:2000, map_landmarks(many, 300), threads = 1)
  centres <- apply(map, 2, tapply, type, stats::median)
  distances <- apply(centres, 1, function(centre) colSums((t(map) - centre)^2))
  expect_identical(max.col(-distances), type)
  expect_equal(place_on_map(many, 90:81, map_landmarks(many, 300), threads = 2), map[90:81, ])
})

test_that("samples are placed on the map of a long table of one or two columns", {
  for (columns in 1:2) {
    x <- withr::with_seed(1, matrix(stats::rnorm(6000 * columns, c(0, 9)), 6000))
    map <- place_on_map(list(components = x), 1:6000, 1:1000, threads = 1)
    landmarks <- t(map[1:1000, ])
    nearest <- apply(map[5001:6000, ], 1, function(at) which.min(colSums((landmarks - at)^2)))
    expect_gt(mean(nearest %% 2 == 5001:6000 %% 2), 0.9)
  }
})

test_that("a SingleCellExperiment gets the components and the map, and keeps its own", {
  skip_if_not_installed("SingleCellExperiment")
  values <- cbind(t(fit$data), stranger = 0)[, 71:1]
  own <- matrix(1:142, 71, dimnames = list(colnames(values), NULL))
  cells <- SingleCellExperiment::SingleCellExperiment(values, reducedDims = list(umap = own))
  reduction <- function(x, name) unname(SingleCellExperiment::reducedDim(x, name))

  written <- addBiclusters(cells, fit)
  map <- unname(sample_map(fit))
  expect_identical(reduction(written, "mfabiclust_umap"), rbind(NA, map[70:1, ]))
  expect_identical(reduction(written, "mfabiclust_pca")[-1, ], unname(fit$components[70:1, ]))
  expect_warning(bare <- addBiclusters(cells, fit, prefix = ""), class = "mfabiclust_warning")
  expect_identical(reduction(bare, "umap"), unname(own))
  plain <- suppressMessages(addBiclusters(written, held_fit(fit$data[, 1:9])))
  expect_identical(SingleCellExperiment::reducedDimNames(plain), "umap")
})

test_that("Seurat's plots find the map without being told", {
  skip_if_not_installed("SeuratObject")
  skip_if_not_installed("Matrix")
  cells <- SeuratObject::CreateSeuratObject(Matrix::Matrix(round(2^t(fit$data)), sparse = TRUE))
  cells <- addBiclusters(addBiclusters(cells, fit), fit, prefix = "second_")
  expect_identical(SeuratObject::DefaultDimReduc(cells), "mfabiclust_umap")
  fetched <- SeuratObject::FetchData(cells, paste0(SeuratObject::Key(cells[["second_umap"]]), 1:2))
  expect_equal(as.matrix(fetched), sample_map(fit), ignore_attr = TRUE)
})
