# Raw intensities of 300 genes, of which the first 60 are those of `module_data()`.
set <- module_data(c(40, 30, 30))
raw <- withr::with_seed(2, 2^(10 + cbind(set$x, matrix(rnorm(24000, sd = 0.6), 100)) / 2))
colnames(raw) <- paste0("gene", 1:300)
fit <- withr::with_seed(1, mfabiclustAuto(raw, G = 1:4, features = 150, verbose = FALSE))
fit <- update(fit, G = 3, verbose = FALSE)
modules <- geneModules(fit)

expect_one_screen <- function(summary) {
  lines <- utils::capture.output(summary)
  testthat::expect_lte(length(lines), 40)
  testthat::expect_lte(max(nchar(lines, "width")), 80)
  paste(trimws(lines), collapse = " ")
}

test_that("the summary tells the method, the runner-up, the markers and the hubs", {
  digest <- summary(fit)
  text <- expect_one_screen(digest)
  best_other <- names(which.max(fit$resolutions$score[c("1", "2", "4")]))
  expect_match(text, "by separation, not by the likelihood")
  expect_match(text, paste("(runner-up is|best score is at) G =", best_other))
  leaders <- c(clusterMarkers(fit, 1, "up")$name, modules$name[which(modules$rank == 1)])
  for (name in leaders) expect_match(text, paste0("  ", name, ","))
  expect_equal(digest$clusters$stability, c(tapply(fit$stability, fit$classification, mean)),
    ignore_attr = TRUE
  )
  expect_identical(setdiff(names(summary.mfabiclust(fit)), names(digest)), character())
})

test_that("many modules and long names are cut to one screen, unless all are asked for", {
  colnames(fit$data) <- paste0(strrep("long", 30), seq_len(fit$d))
  many <- transform(geneModules(fit), module = rep(1:50, 3), correlation = 0.5)
  expect_match(expect_one_screen(summary(fit, modules = many)), "more modules")
  expect_match(capture.output(summary(fit, modules = many, all = TRUE)), "^ +50 ", all = FALSE)
})

test_that("every kind of plot draws, with one cluster too", {
  single <- update(fit, G = 1, verbose = FALSE)
  kinds <- c(plot_kinds, "components", "modules", "tightness", "resolutions", "groups")
  for (what in kinds) {
    expect_identical(drawn(plot(fit, what))$pages, 1L)
    expect_identical(drawn(plot(single, what), 3, 2)$pages, 1L)
  }
  expect_false(grepl("Markers", expect_one_screen(summary(single))))
  labels <- drawn(plot(fit, annotation = list(Truth = set$labels)))$text$label
  expect_true(all(c("Stability", "Truth", clusterMarkers(fit, 1, "up")$name[1]) %in% labels))
  labels <- drawn(plot(fit, "components", components = c(3, 1)))$text$label
  expect_identical(substr(grep("^PC.*%", labels, value = TRUE), 1, 3), c("PC3", "PC1"))
  expect_argument_error(plot(fit, "components", components = 99), "`components`")
})

test_that("the resolutions' bars and flows hold each cluster's share of the samples", {
  layout <- resolutions_layout(fit)
  tree <- layout$trees[[1]]
  shares <- function(pieces, by) unname(c(proportions(tapply(pieces$end - pieces$start, by, sum))))
  for (G in 1:4) {
    sizes <- tabulate(fit$resolutions$classification[, G])
    expect_equal(sort(shares(tree$levels[[G]], tree$levels[[G]]$place)), sort(sizes / 100))
  }
  for (flows in tree$flows) {
    clusters <- match(tree$palette[flows$colour], cluster_colours(3))
    expect_equal(shares(flows, clusters), tabulate(fit$classification) / 100)
  }
})

test_that("the tidiers carry stability and modules, and raw samples meet the recipe once", {
  scores <- moduleScores(fit)
  expect_equal(moduleScores(fit, raw[2:1, ]), scores[2:1, ])
  expect_identical(tidy(fit, "rows")$stability, unname(fit$stability))
  expect_identical(as.integer(tidy(fit, "columns")$module[1:150]), modules$module)
  expect_identical(glance(fit)$score, fit$resolutions$score[["3"]])
  sheet <- augment(fit, data.frame(id = rev(rownames(raw))))
  expect_identical(sheet$.stability, rev(unname(fit$stability)))
  expect_identical(sheet$.module1, rev(unname(scores[, 1])))
  new <- augment(fit, newdata = raw)
  expect_identical(as.integer(new$.cluster), unname(fit$classification))
  expect_identical(new$.atypical, unname(predict(fit, raw)$atypical))
  expect_equal(new$.module1, unname(scores[, 1]))
})

test_that("an adjusted fit scores new samples with their covariates", {
  batch <- rep(c("a", "b"), 50)
  adjusted <- withr::with_seed(1, mfabiclustAuto(raw, G = 2, adjust = batch, verbose = FALSE))
  scores <- moduleScores(adjusted, raw[1:3, ], adjust = batch[1:3])
  expect_equal(scores, moduleScores(adjusted)[1:3, ])
  new <- augment(adjusted, newdata = raw, adjust = batch)
  expect_identical(as.integer(new$.cluster), unname(adjusted$classification))
  expect_argument_error(moduleScores(module_fit(), set$x, adjust = batch), "not adjusted")
})

test_that("a container gets modules, markers and stability, and loses an earlier fit's", {
  skip_if_not_installed("Biobase")
  filled <- addBiclusters(Biobase::ExpressionSet(t(raw)), fit)
  features <- Biobase::fData(filled)
  expect_identical(filled$mfabiclust_stability, unname(fit$stability))
  expect_identical(filled$mfabiclust_module1, unname(moduleScores(fit)[, 1]))
  expect_identical(as.integer(features$mfabiclust_module[modules$index]), modules$module)
  expect_identical(features$mfabiclust_moduleRank[modules$index], modules$rank)
  best <- clusterMarkers(fit, 1, "up")[1, ]
  expect_identical(features[best$name, "mfabiclust_markerAuc"], best$auc)
  refilled <- suppressMessages(addBiclusters(filled, held_fit(log(raw[, 1:9]))))
  expect_named(Biobase::pData(refilled), c("mfabiclust_cluster", "mfabiclust_uncertainty"))
  expect_named(Biobase::fData(refilled), "mfabiclust_group1")
})

test_that("the ComplexHeatmap is split by module, and the ggplots hold the scores", {
  skip_if_not_installed("ComplexHeatmap")
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  slices <- ComplexHeatmap::column_order(ComplexHeatmap::draw(biclusterHeatmap(fit)))
  expect_identical(modules$rank[slices[[1]]], seq_len(sum(modules$module %in% 1)))
  expect_setequal(slices$None, which(is.na(modules$module)))
  expect_identical(ggplot2::autoplot(fit, "modules")$data$score, c(moduleScores(fit)))
  points <- ggplot2::layer_data(ggplot2::autoplot(fit, "components"))
  expect_equal(sort(points$x), sort(unname(fit$components[, 1])))
  expect_argument_error(ggplot2::autoplot(module_fit(), "components"), "mfabiclustAuto")
})

test_that("a wide matrix's model is not said to choose the clusters, and a cap on q is named", {
  words <- function(x) gsub("\\s+", " ", paste(utils::capture.output(x), collapse = " "))
  # Thirty pairs of genes would need more groups than the 15 that 60 genes are allowed.
  pairs <- withr::with_seed(1, matrix(rnorm(6000), 200)[, rep(1:30, 2)] + rnorm(12000, sd = 0.3))
  capped <- auto_fit(pairs, G = 2, transform = "none")
  expect_identical(capped$q, c(15L, 15L))
  for (text in c(words(capped), words(summary(capped)), report_model(capped))) {
    expect_match(text, "q is only the most that was tried")
    expect_no_match(text, "BIC")
  }
  expect_no_match(words(summary(auto_fit(planted_classes()$x))), "most that was tried")
  expect_match(report_model(auto_fit(iris[1:4], G = 2)), "BIC", all = FALSE)
})
