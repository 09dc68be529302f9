skip_if_not_installed("ggplot2", "3.4.0")

layers_of <- function(plot, geom) {
  Filter(function(layer) inherits(layer$geom, geom), plot$layers)
}

axis_labels <- function(plot) {
  lapply(ggplot2::ggplot_build(plot)$layout$panel_params, function(panel) {
    panel$x$get_labels()[!is.na(panel$x$get_breaks())]
  })
}

test_that("the ggplot heatmap has the cells, names and outlines of each cluster", {
  fit <- blocks_fit(blocks_data(shared = FALSE)$x, modelNames = "UUUU")
  plot <- ggplot2::autoplot(fit)
  genes <- axis_labels(plot)
  expect_setequal(genes[[1]][1:3], c("geneA", "geneC", "geneE"))
  expect_setequal(genes[[2]][1:3], c("geneA", "geneB", "geneC"))

  cells <- layers_of(plot, "GeomRaster")[[2]]$data
  rows <- heatmap_layout(fit)$panels[[2]]$rows
  expect_equal(cells$value[order(cells$x, -cells$y)], c(scale(fit$data)[rows, genes[[2]]]))
  outlines <- layers_of(plot, "GeomRect")[[2]]$data
  expect_equal(c(outlines$xmin, outlines$xmax) - min(cells$x) + 0.5, c(0, 3, 3, 6))
})

test_that("the ggplot heatmap draws annotations, loadings and shortened names", {
  data <- blocks_data(flip = TRUE)
  colnames(data$x)[1] <- strrep("long", 20)
  fit <- blocks_fit(data$x, loadings = "signed")
  plot <- ggplot2::autoplot(fit, annotation = list(Tissue = c("x", "y", "z")[data$labels]))
  labels <- expect_silent(drawn(print(plot)))$text$label
  expect_true(all(c("Tissue", "x", "y", "z", "longlonglon...nglonglong") %in% labels))
  bars <- layers_of(plot, "GeomRect")[[2]]$data
  expect_identical(sign(bars$ymax - bars$ymin), c(1, 1, -1, 1, 1, 1))
})

test_that("the ggplot of the BIC holds the table of BICs", {
  fit <- blocks_fit(G = 2:3, q = 1:2, modelNames = c("CUUU", "CCCC"))
  plot <- ggplot2::autoplot(fit, "BIC")
  expect_equal(axis_labels(plot), list(c("2", "3"), c("1", "2")))
  points <- ggplot2::layer_data(plot, 2)
  expect_equal(sort(points$y[points$PANEL == 1]), sort(c(fit$BIC)))
  expect_silent(drawn(print(plot)))
  expect_argument_error(ggplot2::autoplot(fit, "trace"), "must be one of")
})

test_that("the ggplot of the BIC has one legend, and each model's own colour and symbol", {
  fit <- blocks_fit(G = 2:3, q = 2, modelNames = c("UUUU", "CUUC", "CCCC"))
  # A model with one point has no line.
  fit$fits <- fit$fits[fit$fits$modelName != "UUUU" | fit$fits$G == 3, ]
  plot <- ggplot2::autoplot(fit, "BIC")
  labels <- drawn(print(plot))$text$label
  expect_identical(sum(labels == "Model"), 1L)
  expect_identical(intersect(labels, fit$fits$modelName), c("UUUU", "CUUC", "CCCC"))
  points <- ggplot2::layer_data(plot, 2)
  styles <- model_styles(fit$fits$modelName)
  styles <- styles[match(plot$data$model, styles$model), ]
  expect_identical(points$colour, styles$colour)
  expect_identical(points$shape, styles$pch)
})

test_that("a grid has a ggplot too", {
  grid <- withr::with_seed(1, mfabiclustBIC(
    blocks_data()$x,
    G = 1:2, q = 2, modelNames = "CUUU", threads = 1, verbose = FALSE
  ))
  expect_equal(ggplot2::autoplot(grid)$data$score, c(grid))
})

test_that("labs() sets the title of every axis and legend", {
  fit <- blocks_fit(G = 2:3)
  titles <- function(plot, ...) drawn(print(plot + ggplot2::labs(...)))$text$label
  heatmap <- ggplot2::autoplot(fit, annotation = list(Age = seq(20, 80, length.out = 90)))
  own <- c("Row cluster", "z-score", "Age")
  expect_true(all(own %in% titles(heatmap)))
  changed <- titles(heatmap, x = "Gene", y = "Subtype", fill = "Level", colour = "Years")
  expect_true(all(c("Gene", "Subtype", "Level", "Years") %in% changed))
  expect_false(any(own %in% changed))

  changed <- titles(ggplot2::autoplot(fit, "BIC"), x = "Size", colour = "Code", shape = "Code")
  expect_true(all(c("Size", "Code") %in% changed))
  expect_false("Model" %in% changed)
})
