# The classes show strongly in one assay and weakly in the other, which lacks six samples.
rna <- planted_classes(p = 120, effect = 3)$x
protein <- planted_classes(p = 70, effect = 0.8, seed = 2)$x[-(1:6), ]
fit <- auto_fit(list(rna = rna, protein = protein), G = c(1, 3), threads = 1)

test_that("the heatmap has a block for each assay, with the summary's markers and its own", {
  layout <- overview_layout(fit)
  blocks <- layout$blocks[1:2]
  expect_identical(vapply(blocks, `[[`, "", "label"), c("rna", "protein"))
  for (block in blocks) {
    expect_true(all(variable_assays(fit, block$index) == block$label))
    expect_identical(paste0(block$label, ":", block$names), variable_ids(fit, block$index))
  }
  expect_true(all(summary(fit)$markers$index %in% unlist(lapply(blocks, `[[`, "index"))))
  expect_gte(blocks[[2]]$size, 10)
  expect_setequal(names(which(is.na(blocks[[2]]$values[1, ]))), paste0("s", 1:6))
  expect_true(all(c("rna", "protein", "Missing") %in% drawn(plot(fit))$text$label))
})

test_that("each assay has its block with one cluster too", {
  labels <- drawn(plot(update(fit, G = 1, verbose = FALSE)))$text$label
  expect_true(all(c("rna", "protein") %in% labels))
})

test_that("the ComplexHeatmap is split by assay", {
  skip_if_not_installed("ComplexHeatmap")
  withr::local_pdf(NULL)
  slices <- ComplexHeatmap::column_order(ComplexHeatmap::draw(biclusterHeatmap(fit)))
  expect_named(slices, c("rna", "protein"))
  expect_setequal(slices$protein, grep("^protein:", colnames(fit$data)))
})
