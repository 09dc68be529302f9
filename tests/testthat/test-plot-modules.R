set <- module_data()
fit <- module_fit(set)

test_that("the overview names the markers and hubs, and outlines a specific module", {
  page <- drawn(plot(fit, "overview", markers = 4))
  hubs <- tidy(fit, "modules")$hub
  expect_identical(page$pages, 1L)
  expect_true(all(c("Markers", "Modules") %in% page$text$label))
  expect_length(intersect(page$text$label, paste0("gene", 25:30)), 4)
  expect_true(all(paste0(hubs, " \\(", c(14, 10), "\\)") %in% page$text$label))
  blocks <- overview_layout(fit, markers = 4)$blocks
  expect_true(all(blocks[[1]]$index %in% 25:30))
  expect_identical(lapply(blocks[3:4], `[[`, "specific"), list(integer(), 2L))
})

test_that("the overview's cells are the z-scores of its samples and variables", {
  layout <- overview_layout(fit)
  rows <- unlist(lapply(layout$slices, `[[`, "rows"))
  expect_identical(set$labels[rows], rep(1:2, c(50, 30)))
  for (block in layout$blocks) expect_equal(block$values, t(scale(set$x)[rows, block$index]))
})

test_that("a small table shows every variable once", {
  labels <- drawn_genes(drawn(plot(held_fit(set$x[, 10:32], set$labels), "overview")))
  expect_identical(sort(labels), sort(paste0("gene", 10:32)))
})

test_that("the figures of scores and tightness show each module, or those asked for", {
  expect_true(all(c("Module 1", "Module 2") %in% drawn(plot(fit, "modules"))$text$label))
  second <- subset(geneModules(fit), module == 2)
  expect_false("Module 1" %in% drawn(plot(fit, "modules", modules = second))$text$label)
  values <- sprintf("%.2f", moduleTightness(fit)$tightness[-3])
  expect_true(all(values %in% drawn(plot(fit, "tightness"))$text$label))
  expect_argument_error(plot(fit, "overview", markers = -1), "`markers`")
})

test_that("the figures draw for any fit on any device", {
  noise <- held_fit(withr::with_seed(2, matrix(rnorm(30 * 60), 30)))
  expect_match(drawn(plot(noise, "modules"))$text$label, "no modules")
  saved <- readRDS(test_path("fixtures", "format-1.rds"))$fits
  gappy <- held_fit(unname(with_holes(set$x)), set$labels, modelNames = "UUUU")
  for (any_fit in c(saved, list(noise, gappy))) {
    for (what in c("overview", "modules", "tightness")) {
      expect_identical(drawn(plot(any_fit, what, main = "Title"), 2, 1.5)$pages, 1L)
    }
  }
})

test_that("an ordinary fit's tables carry modules only when asked", {
  modules <- geneModules(fit)
  table <- tidy(fit, "modules")
  expect_identical(table$size, c(14L, 10L))
  expect_identical(unclass(table$specificTo), list(integer(), 2L))
  expect_identical(table$hub, modules$name[which(modules$rank == 1)])
  expect_identical(tidy(fit, "markers"), clusterMarkers(fit))
  expect_identical(tidy(fit, "tightness"), moduleTightness(fit))
  expect_false(any(startsWith(names(augment(fit)), ".module")))
  expect_equal(augment(fit, modules = modules)$.module2, unname(moduleScores(fit)[, 2]))
  expect_identical(tidy(fit, "columns", modules = modules)$moduleRank, rep(modules$rank, 2))
  expect_identical(glance(fit)$EBIC, fit$ebic)
  expect_identical(glance(readRDS(test_path("fixtures", "format-1.rds"))$fits[[1]])$EBIC, NA_real_)
})
