test_that("the heatmap paints each cluster's rows, with the columns by group", {
  data <- blocks_data()
  fit <- blocks_fit(data$x)
  page <- drawn(plot(fit))
  genes <- drawn_genes(page)
  expect_setequal(genes[1:3], c("geneA", "geneC", "geneE"))
  expect_setequal(genes[4:6], c("geneB", "geneD", "geneF"))
  expect_length(genes, 6)

  layout <- heatmap_layout(fit)
  # The key comes first, then each panel and the bar of its cluster.
  for (k in 1:3) {
    rows <- layout$panels[[k]]$rows
    expect_setequal(rows, which(data$labels == k))
    expect_identical(
      image_cells(page$image(2 * k), length(rows), 6),
      scale_colours(scale(data$x)[rows, genes], layout$scale)
    )
    expect_identical(unique(c(page$image(2 * k + 1))), cluster_colours(3)[k])
  }
})

test_that("each bicluster has an outline of its size", {
  outlines <- drawn(plot(blocks_fit(blocks_data()$x[, 1:5])))$outlines
  expect_equal(outlines$width / sum(outlines$width[1:2]), rep(c(3, 2) / 5, 3), tolerance = 1e-3)
  expect_equal(outlines$x[c(2, 4, 6)], (outlines$x + outlines$width)[c(1, 3, 5)], tolerance = 1e-3)
  expect_equal(outlines$height / outlines$height[1], rep(4:2 / 4, each = 2), tolerance = 1e-3)
  expect_true(all(diff(outlines$y[c(1, 3, 5)]) < 0))
})

test_that("clusters with their own groups have their own column order", {
  page <- drawn(plot(blocks_fit(blocks_data(shared = FALSE)$x, modelNames = "UUUU")))
  genes <- matrix(drawn_genes(page), 6)
  expect_identical(ncol(genes), 3L)
  expect_setequal(genes[1:3, 1], c("geneA", "geneC", "geneE"))
  expect_setequal(genes[1:3, 2], c("geneA", "geneB", "geneC"))
})

test_that("rows fall by their score on the strongest group", {
  fit <- blocks_fit()
  rows <- heatmap_layout(fit)$panels[[1]]$rows
  expect_false(is.unsorted(-factorScores(fit)[rows, which.max(group_strength(fit, 1))]))
})

test_that("a negative loading is marked, and comes last in its group", {
  fit <- blocks_fit(blocks_data(flip = TRUE)$x, loadings = "signed")
  page <- drawn(plot(fit))
  expect_identical(drawn_genes(page)[3], "geneC")
  expect_true("Loading" %in% page$text$label)
  bars <- loading_bars(heatmap_layout(fit)$panels[[1]]$loadings)
  expect_identical(bars$loading, c(1, 1, -1, 1, 1, 1))
  expect_identical(which(bars$colour != bars$colour[1]), 3L)
  expect_false("Loading" %in% drawn(plot(blocks_fit()))$text$label)
})

test_that("annotations line up by name or by position, past set-aside rows", {
  fit <- gappy_fit()
  known <- c("x", "y", "z")[blocks_data()$labels]
  named <- stats::setNames(known, rownames(gappy_data()))
  for (annotation in list(known, known[-2], rev(named), data.frame(Class = rev(named)))) {
    panels <- heatmap_layout(fit, annotation)$panels
    classes <- vapply(panels, function(panel) as.character(unique(panel$bars[[1]])), "")
    expect_identical(classes, c("x", "y", "z"))
  }
  page <- drawn(plot(fit, annotation = list(Tissue = known)))
  expect_true(all(c("Tissue", "x", "y", "z") %in% page$text$label))
  expect_identical(unique(c(page$image(3))), class_colours(3)[1])
})

test_that("numbers and dates get shades in order, and grades get classes", {
  fit <- blocks_fit()
  age <- replace(seq(20, 80, length.out = 90), 2, NA)
  sheet <- data.frame(
    id = rownames(fit$data), age = age, day = as.Date("2020-01-01") + 1:90, grade = 1:3
  )
  bars <- annotation_bars(fit, sheet[90:1, ])
  expect_identical(vapply(bars, `[[`, "", "title"), c("age", "day", "grade"))
  lightness <- colSums(grDevices::col2rgb(bar_colours(bars[[1]])[-2]))
  expect_false(is.unsorted(-lightness))
  expect_gt(lightness[1] - lightness[89], 300)
  expect_identical(bar_colours(bars[[1]])[2], missing_colour)
  expect_identical(bars[[3]]$classes, factor(sheet$grade))
  keys <- c("age", "20", "80", "2020-02-01", "3")
  expect_true(all(keys %in% expect_silent(drawn(plot(fit, annotation = sheet)))$text$label))
})

test_that("missing cells are grey and have a key", {
  x <- blocks_data()$x
  x[which(blocks_data()$labels == 1)[1:2], 1] <- NA
  page <- drawn(plot(suppressMessages(blocks_fit(x))))
  expect_identical(sum(image_cells(page$image(2), 40, 6) == "#999999"), 2L)
  expect_true("Missing" %in% page$text$label)
})

test_that("`scale = FALSE` colours the values as they are", {
  fit <- blocks_fit(blocks_data()$x + 100)
  layout <- heatmap_layout(fit, scale = FALSE)
  panel <- layout$panels[[2]]
  expect_equal(panel$values, fit$data[panel$rows, panel$columns])
  expect_equal(layout$scale$limits, range(fit$data))
})

test_that("thinning the picture leaves the outlines whole", {
  panel <- heatmap_layout(blocks_fit(), pixels = c(9, 4))$panels[[1]]
  expect_identical(dim(panel$values), c(4L, 4L))
  expect_equal(panel$outlines$end, c(3, 6))
  expect_length(panel$rows, 4)
})

test_that("bad annotations are refused", {
  fit <- blocks_fit()
  expect_error(plot(fit, annotation = 1:5), "has 5 observations", class = "mfabiclust_error_data")
  expect_argument_error(plot(fit, annotation = paste(1:90)), "90 different values")
  expect_argument_error(plot(fit, annotation = diag(90)), "must be a vector")
  expect_argument_error(plot(fit, scale = "row"), "TRUE or FALSE")
})

test_that("groups too narrow for an outline have none, and a note says so", {
  x <- planted(12, 450, G = 1, q = 1)$x
  grouped <- function(sizes) {
    groups <- rep(seq_along(sizes), sizes)
    quietly(small_fit(x, G = 1, q = length(sizes), modelNames = "CCCC", columnClass = groups))
  }
  layout <- heatmap_layout(grouped(c(4, 441, 5)))
  expect_equal(layout$panels[[1]]$outlines$start, c(4, 445))
  expect_match(layout$note, "at least 5 variables")
  expect_null(heatmap_layout(grouped(c(5, 445)))$note)

  all_narrow <- grouped(rep(2, 225))
  withr::local_pdf(NULL)
  expect_silent(plot(all_narrow))
  skip_if_not_installed("ggplot2")
  expect_silent(print(ggplot2::autoplot(all_narrow)))
})
