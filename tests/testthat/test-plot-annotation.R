fit <- labelled_fit()
bars_of <- function(annotation, colours = NULL) {
  sample_bars(fit, annotation, colours, seq_len(fit$n), NULL)
}

# The least distance between two colours in CIELAB, where about 2 is just noticeable.
least_difference <- function(colours) {
  min(stats::dist(grDevices::convertColor(t(grDevices::col2rgb(colours)) / 255, "sRGB", "Lab")))
}

test_that("a cluster keeps its colour at any G, and many clusters stay apart", {
  for (G in c(1, 9, 10, 20, 60)) expect_identical(cluster_colours(G), cluster_colours(100)[1:G])
  expect_gt(least_difference(cluster_colours(20)), 15)
  expect_false(anyDuplicated(cluster_colours(100)) > 0)
})

test_that("no two bars share a colour, and many classes are no gradient", {
  sheet <- lapply(c(a = 10, b = 2, c = 9, d = 3, e = 20), function(n) rep_len(letters[1:n], 70))
  colours <- lapply(bars_of(sheet)$annotation, `[[`, "colours")
  expect_false(anyDuplicated(c(unlist(colours), cluster_colours(9))) > 0)
  for (bar in colours) expect_gt(least_difference(bar), 12)
})

test_that("annotations can be named: columns about the samples, and genes by ID or label", {
  expect_identical(bars_of(c("age", "batch")), bars_of(fit$sampleData[c("age", "batch")]))
  bars <- bars_of(c("id3", Lineage = "class", "gene40"))$annotation
  expect_identical(bar_titles(bars), c("gene3", "Lineage", "gene40"))
  expect_equal(bars[[3]]$classes, unname(fit$data[, "id40"]))
  expect_argument_error(plot(fit, annotation = c("class", "sx")), '"sx".*"batch"')
  expect_argument_error(plot(blocks_fit(), annotation = "sex"), "a value for each sample")
})

test_that("a bar's missing values are in its key", {
  labels <- drawn(plot(fit, annotation = "batch"))$text$label
  expect_identical(labels[match("batch", labels) + 1:3], c("a", "b", "NA"))
  expect_identical(missing_label(bars_of(rep_len(c("NA", NA), 70))$annotation[[1]]), "(missing)")
})

test_that("users set the colours of classes, shades and clusters", {
  colours <- list(class = c(z = "red"), age = c("white", "black"))
  bars <- bars_of(c("class", "age"), colours)$annotation
  expect_identical(bars[[1]]$colours, c(class_colours(2), "red"))
  expect_identical(bar_colours(bars[[2]])[c(1, 70)], c("#FFFFFF", "#000000"))
  own <- c("gold", "navy", "pink")
  expect_identical(bars_of("class", own)$annotation[[1]]$colours, own)
  expect_identical(overview_layout(fit, colours = own)$palette, own)

  expect_argument_error(bars_of("class", list(klass = own)), "klass")
  expect_argument_error(bars_of("class", own[1:2]), "one for each class")
  expect_argument_error(bars_of("class", c(q = "red")), 'classes are "x"')
  expect_argument_error(bars_of("class", c("red", "rouge", "rot")), "names or codes")
  expect_argument_error(bars_of("age", "red"), "two or more")
})

test_that("every entry of many annotations is in the keys, and on the page", {
  sheet <- lapply(1:12, function(i) paste0("v", i, "c", rep_len(1:5, 70)))
  text <- drawn(plot(fit, annotation = sheet))$text
  expect_true(all(unlist(sheet) %in% text$label))
  expect_true(all(text$x > 0 & text$x < 7 * 72 & text$y > 0 & text$y < 6 * 72))
})

test_that("the heatmap names the markers that the summary lists, by their labels", {
  markers <- summary(fit)$markers
  blocks <- overview_layout(fit)$blocks[1:3]
  expect_identical(unlist(lapply(blocks, `[[`, "index")), markers$index)
  expect_true(all(fit$labels[markers$index] %in% drawn(plot(fit))$text$label))
})

test_that("markers that were not clustered are drawn too, with their own values", {
  narrow <- labelled_fit(features = 10)
  block <- overview_layout(narrow)$blocks[[1]]
  expect_gte(sum(!block$index %in% input_index(narrow, "columns")), 5)
  expect_gt(cor(c(block$values), c(t(scale(fit$data)[colnames(block$values), block$index]))), 0.95)
  skip_if_not_installed("ComplexHeatmap")
  heatmap <- biclusterHeatmap(narrow)
  expect_identical(dimnames(heatmap@matrix), dimnames(narrow$data))
  expect_true(all(block$names %in% drawn(ComplexHeatmap::draw(heatmap))$text$label))
})

test_that("names share lines in their order, and the last give way", {
  expect_identical(join_names(letters[1:5], 2, function(x) TRUE), c("a, b, c", "d, e"))
  expect_identical(join_names(letters, 2, function(x) all(nchar(x) < 7)), c("a, b", "c, ..."))
})

test_that("the resolutions number every row's clusters, and show an annotation's classes", {
  layout <- resolutions_layout(fit, c("class", "batch", "age"))
  for (G in 1:4) {
    bars <- layout$numbers[layout$numbers$level == G, ]
    sizes <- tabulate(update(fit, G = G, verbose = FALSE)$classification)[bars$cluster]
    expect_equal(proportions(bars$end - bars$start), sizes / 70)
  }
  top <- layout$trees[[2]]$levels[[1]]
  expect_equal(proportions(top$end - top$start), c(24, 23, 23) / 70)
  expect_identical(layout$trees[[2]]$palette[3], missing_colour)
  labels <- drawn(plot(fit, "resolutions", annotation = "class"))$text$label
  expect_gte(sum(labels == "1"), 5L)
  expect_true("Support" %in% labels)
  expect_true(all(c("x", "y", "z") %in% labels))
})

test_that("the ComplexHeatmap keeps the fit's matrix, with the markers and missing values shown", {
  skip_if_not_installed("ComplexHeatmap")
  heatmap <- biclusterHeatmap(fit, annotation = "batch")
  expect_equal(heatmap@matrix, scale(fit$data), ignore_attr = c("scaled:center", "scaled:scale"))
  cluster_key <- heatmap@left_annotation@anno_list$Cluster@color_mapping
  expect_identical(unname(substr(cluster_key@colors, 1, 7)), cluster_colours(3))
  markers <- summary(fit)$markers$index
  labels <- drawn(ComplexHeatmap::draw(heatmap))$text$label
  expect_true(all(c(fit$labels[markers], "NA") %in% labels))
  expect_s4_class(heatmap[1:9, ], "Heatmap")

  own <- biclusterHeatmap(fit, column_labels = paste0("own", 1:120), markers = 2, maxRows = 20)
  labels <- drawn(ComplexHeatmap::draw(own))$text$label
  expect_true(paste0("own", match(markers[1], measured_index(fit))) %in% labels)
  expect_false(any(startsWith(labels, "gene")))
  expect_lt(nrow(own@matrix), 25)
  expect_argument_error(biclusterHeatmap(fit, column_labels = "a"), "each of the 120")
})
