# Two assays on the same samples, each with strong batches of its own, in different orders.
planted <- planted_classes(c(30, 30), effect = 1.5)
ids <- rownames(planted$x)
run <- stats::setNames(rep(c("a", "b"), 30), ids)
plex <- stats::setNames(rep(c("a", "b", "c"), 20), ids)
with_batches <- function(x, batch) {
  shifts <- withr::with_seed(3, matrix(stats::rnorm(3 * ncol(x), sd = 2), 3))
  x + shifts[match(batch, letters), ]
}
order <- withr::with_seed(1, sample(60, 54))
assays <- list(
  rna = with_batches(planted$x, run),
  protein = with_batches(planted_classes(c(30, 30), p = 100, seed = 2)$x, plex)[order, ]
)
fit <- quietly(auto_fit(assays, G = 2, adjust = list(rna = run, protein = unname(plex[order]))))

test_that("each assay is corrected by its own entry of a list, as it would be alone", {
  expect_same_partition(fit$classification, planted$class)
  alone <- quietly(auto_fit(assays$protein, G = 2, adjust = plex))
  expect_equal(fit$recipe$assays$protein$coefficients, alone$recipe$coefficients)
  expect_match(format(fit$recipe), "protein.*3 groups", all = FALSE)
  expect_match(format(fit$recipe), "rna.*2 groups", all = FALSE)
  expect_equal(quietly(predict(fit, assays, adjust = list(protein = plex, rna = run)))$z, fit$z)
  expect_argument_error(quietly(predict(fit, assays, adjust = list(rna = run))), "protein.*need")

  one <- quietly(auto_fit(assays, G = 2, adjust = list(rna = run)))
  expect_null(one$recipe$assays$protein$terms)
  expect_equal(quietly(predict(one, assays, adjust = list(rna = run)))$z, one$z)
  expect_argument_error(auto_fit(assays, adjust = list(dna = run)), "must be different assays")
})

test_that("a column of one name is each container's own, for new samples and a cluster too", {
  skip_if_not_installed("SummarizedExperiment")
  boxes <- Map(assays, list(run, plex), f = function(x, batch) {
    about <- data.frame(batch = batch[rownames(x)])
    SummarizedExperiment::SummarizedExperiment(list(values = t(x)), colData = about)
  })
  boxed <- quietly(auto_fit(boxes, G = 2, adjust = "batch"))
  expect_equal(boxed$data, fit$data)
  expect_equal(quietly(predict(boxed, boxes))$z, fit$z)
  inside <- quietly(splitCluster(boxed, 1, boxes, G = 1))
  batches <- lapply(inside$recipe$assays, function(own) own$terms$batch$levels)
  expect_identical(batches, list(rna = c("a", "b"), protein = c("a", "b", "c")))
  table <- quietly(traitAssociations(boxed, list(plex = plex, class = fit$classification)))
  expect_identical(grepl("adjusted", table$caution), table$trait == "plex")
})

test_that("assays in different orders take nothing by position", {
  expect_data_error(traitAssociations(fit, planted$class), "different orders")
  expect_data_error(traitAssociations(update(fit, G = 2), data.frame(unname(run))), "orders")
  expect_argument_error(auto_fit(assays, adjust = unname(run)), "different orders")
  in_order <- quietly(auto_fit(list(rna = planted$x, protein = planted$x[-3, 1:99]), G = 2))
  expect_identical(traitAssociations(in_order, planted$class)$evidence[1], "clear")
})

test_that("the assays' samples are matched under other spellings", {
  rownames(assays$protein) <- toupper(rownames(assays$protein))
  batches <- list(rna = run, protein = plex)
  said <- capture_messages(respelt <- auto_fit(assays, G = 2, adjust = batches))
  expect_match(said, "protein.*in another way", all = FALSE)
  expect_equal(respelt$data, fit$data)
})
