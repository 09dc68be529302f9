test_that("every plot takes one page, never prompts and leaves par() as it was", {
  fit <- blocks_fit()
  bootstrap <- withr::with_seed(1, mfabiclustBootstrap(fit, 5, threads = 1, verbose = FALSE))
  check <- function(x, what) {
    withr::local_pdf(NULL)
    graphics::par(mar = 1:4, cex = 1.3, las = 2, pty = "s")
    graphics::plot(1:10, log = "x")
    before <- graphics::par(no.readonly = TRUE)
    asked <- logical()
    hooks <- getHook("before.plot.new")
    withr::defer(setHook("before.plot.new", hooks, "replace"))
    setHook("before.plot.new", function() asked <<- c(asked, grDevices::devAskNewPage()))
    expect_identical(expect_invisible(plot(x, what)), x)
    expect_identical(asked, FALSE, info = what)
    expect_equal(graphics::par(no.readonly = TRUE), before, info = what)
  }
  for (what in plot_kinds) check(fit, what)
  for (what in c("stability", "mean")) check(bootstrap, what)
})

test_that("a plot takes one cell of the user's layout", {
  fit <- blocks_fit()
  page <- drawn({
    graphics::par(mfrow = c(1, 2))
    plot(fit, "trace", main = "Left")
    plot(fit, main = "Right")
  })
  expect_identical(page$pages, 1L)
  expect_lt(page$text$x[page$text$label == "Left"], 3.5 * 72)
  expect_gt(min(page$outlines$x), 3.5 * 72)
})

test_that("a plot that is copied to another device is laid out afresh", {
  fit <- blocks_fit()
  withr::local_pdf(NULL, width = 3, height = 2)
  grDevices::dev.control("enable")
  plot(fit)
  recorded <- grDevices::recordPlot()
  expect_identical(drawn(grDevices::replayPlot(recorded))$text, drawn(plot(fit))$text)
})

test_that("awkward fits draw in a small pane, with their text on the page", {
  x <- blocks_data()$x
  odd <- x
  colnames(odd) <- c(paste(strrep("long ", 30), 1:2), "50% {x}", "a\nb", "", NA)
  wide <- withr::with_seed(1, matrix(stats::rnorm(6 * 12000), 6))
  fits <- list(
    two = blocks_fit(x[, 1:2], G = 2, q = 1), one = blocks_fit(G = 1), lone = blocks_fit(q = 6),
    odd = blocks_fit(odd, modelNames = "UUUU", loadings = "free", factors = "correlated"),
    wide = blocks_fit(wide, G = 1, q = 1, control = mfabiclustControl(tol = 0, itmax = 2))
  )
  for (name in names(fits)) {
    for (what in plot_kinds) {
      text <- expect_silent(drawn(plot(fits[[name]], what), width = 4, height = 3))$text
      inside <- text$x >= 0 & text$x < 4 * 72 & text$y >= 0 & text$y < 3 * 72
      expect_true(nrow(text) > 0 && all(inside), info = paste(name, what))
    }
  }
})

test_that("long names lose their middle, and absent ones become positions", {
  x <- blocks_data()$x
  colnames(x) <- c(paste0("start", strrep("-", 200), "end", 1:2), "a\nb", "", NA, "f")
  labels <- drawn(plot(blocks_fit(x)))$text$label
  expect_length(unique(grep("^start.*[.]{3}.*end[12]$", labels, value = TRUE)), 2)
  expect_true(all(c("a b", "V4", "V5") %in% labels))
})

test_that("the correlation plot paints observed beside fitted, with the groups outlined", {
  fit <- blocks_fit(blocks_data(shared = FALSE)$x, modelNames = "UUUU")
  page <- drawn(plot(fit, "correlation"))
  genes <- matrix(drawn_genes(page), 6)
  colours <- function(values) scale_colours(values, new_scale("", c(-1, 1)))
  for (k in 1:3) {
    expect_false(is.unsorted(fit$columnClassification[genes[, k], k]))
    observed <- stats::cor(fit$data[fit$classification == k, genes[, k]])
    fitted <- stats::cov2cor(clusterCovariance(fit)[genes[, k], genes[, k], k])
    expect_identical(image_cells(page$image(2 * k), 6, 6), colours(observed))
    expect_identical(image_cells(page$image(2 * k + 1), 6, 6), colours(fitted))
  }
  expect_identical(nrow(page$outlines), 12L)
  expect_equal(page$outlines$width, abs(page$outlines$height), tolerance = 1e-3)
})

test_that("observed correlations honour missing cells and weights", {
  x <- blocks_data()$x[1:20, ]
  x[cbind(1:6, 1:6)] <- NA
  weights <- rep(1:2, 10)
  expect_equal(
    weighted_correlation(unname(x), weights),
    unname(stats::cor(x[rep(1:20, weights), ], use = "pairwise.complete.obs"))
  )
})

test_that("the scatterplots print each cluster's correlation", {
  fit <- blocks_fit()
  page <- drawn(plot(fit, "classification", variables = c("geneE", "geneA")))
  expect_identical(drawn_genes(page), c("geneE", "geneA"))
  r <- vapply(1:3, function(k) stats::cor(fit$data[fit$classification == k, ])[1, 5], 0)
  expect_identical(grep("r = ", page$text$label, value = TRUE), sprintf("%d: r = %.2f", 1:3, r))
  expect_true("Showing 2 of 6 variables" %in% page$text$label)
})

test_that("the default variables set every cluster apart, not only the most distinct", {
  x <- blocks_data()$x
  second <- blocks_data()$labels == 2
  x[second, 1:4] <- x[second, 1:4] + 50
  chosen <- choose_variables(blocks_fit(x), NULL, most = 4)
  expect_true(any(chosen %in% 1:4) && any(chosen %in% 5:6))
})

test_that("the density curves and histograms each hold all the mass", {
  fit <- blocks_fit()
  panel <- density_layout(fit, "geneA")$panels[[1]]
  areas <- colSums(diff(panel$x) * (panel$components[-1, ] + utils::head(panel$components, -1)) / 2)
  expect_equal(areas, fit$parameters$pro, tolerance = 0.01, ignore_attr = TRUE)
  expect_equal(sum(panel$density * diff(panel$breaks)), 1)
})

test_that("uncertainties go by cluster, the largest first", {
  fit <- blocks_fit(scale(iris[1:4]))
  points <- uncertainty_layout(fit)$points
  expect_identical(points$item, order(fit$classification, -fit$uncertainty))
  expect_identical(points$value, unname(fit$uncertainty[points$item]))
})

test_that("the BIC plot shows the table of BICs and rings the winner", {
  fit <- blocks_fit(G = 1:4, q = 1:3, modelNames = c("CUUU", "CCCC"))
  points <- bic_layout(fit)$points
  by_clusters <- points[points$over == "G", ]
  expect_equal(by_clusters$score, fit$BIC[cbind(by_clusters$label, by_clusters$model)])
  expect_identical(nrow(by_clusters), sum(!is.na(fit$BIC)))
  expect_equal(points$x[points$best], c(3, 2))
  expect_equal(points$score[points$best], rep(fit$bic, 2))
  expect_match(drawn(plot(fit, "BIC"))$text$label, paste("Ringed:", fit$modelName), all = FALSE)
})

test_that("the BIC plot has a panel for each setting that varies", {
  grid <- withr::with_seed(1, mfabiclustBIC(
    blocks_data(flip = TRUE)$x,
    G = 3, q = 2:3, modelNames = "CUUU", loadings = c("signed", "binary"), criterion = "ICL",
    initialization = list(method = "kmeans"), threads = 1, verbose = FALSE
  ))
  layout <- bic_layout(grid)
  expect_named(layout$titles, c("q", "loadings"))
  expect_identical(layout$points$label[layout$points$best], c("2", "signed"))
  expect_true(all(c("ICL", "binary", "signed") %in% drawn(plot(grid))$text$label))
  expect_named(bic_layout(grid, "G")$titles, "G")
  expect_named(bic_layout(blocks_fit())$titles, "G")
})

test_that("every model has a look of its own", {
  models <- unique(unlist(lapply(c("tu", "wong", "martella"), mfabiclustModelNames)))
  styles <- model_styles(models)
  expect_false(anyNA(styles))
  expect_identical(anyDuplicated(styles[c("colour", "pch")]), 0L)
})

test_that("bad options are refused before anything is drawn", {
  fit <- blocks_fit()
  devices <- grDevices::dev.list()
  expect_argument_error(plot(fit, "heat"), "must be one of")
  expect_argument_error(plot(fit, "trace", annotation = 1), "Unknown argument")
  expect_argument_error(plot(fit, main = 1:2), "one string")
  expect_argument_error(plot(fit, "density", variables = "geneZ"), "geneZ")
  expect_argument_error(plot(fit, "correlation", variables = TRUE), "names or positions")
  expect_argument_error(match_variables(fit, 1:6, limit = 5, NULL), "room for 5")
  expect_argument_error(plot(fit, "BIC", over = "n"), "must be one of")
  expect_argument_error(plot(fit, "BIC", ylim = 2:1), "lower one first")
  expect_identical(grDevices::dev.list(), devices)
})
