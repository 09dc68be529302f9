# Which subtypes are findings, and that none is found where there is none.

supported <- function(fit) sum(subtypes(fit)$table$supported)

# One Gaussian population with the covariance of `x`.
turned_at_random <- function(x, seed) {
  withr::local_seed(seed)
  centred <- scale(x, scale = FALSE)
  weights <- matrix(stats::rnorm(nrow(x)^2), nrow(x)) / sqrt(nrow(x))
  `rownames<-`(weights %*% centred + rep(colMeans(x), each = nrow(x)), rownames(x))
}

test_that("planted subtypes are supported once each and come first, and the gradients follow", {
  set <- nested_subtypes()
  found <- subtypes(auto_fit(set$x))
  expect_identical(which(found$table$supported), 1:3)
  expect_setequal(matching_subtypes(found$samples, set$members), 1:3)
  expect_gt(nrow(found$table), 3)
  # The gradients are those of the two planted modules.
  leaders <- subset(found$genes, rank == 1 & subtype %in% leading_gradients(found))
  expect_setequal((leaders$index - 1) %/% 100, 0:1)
})

test_that("a Gaussian population with the covariance of real subtypes has none, and says so", {
  x <- nested_subtypes()$x
  fits <- lapply(1:3, function(seed) auto_fit(turned_at_random(x, seed)))
  expect_identical(vapply(fits, supported, 0L), rep(0L, 3))
  expect_gt(nrow(subtypes(fits[[1]])$table), 0)
  expect_output(print(fits[[1]]), "none is supported")
  expect_no_match(utils::capture.output(summary(fits[[1]]))[1], "subtype")
  labels <- drawn(plot(fits[[1]], "subtypes"))$text$label
  expect_match(labels, "No subtype is supported", all = FALSE)
  expect_no_match(labels, "^Subtype")
})

test_that("noise that is adjusted within pairs or triples has no clusters and no subtype", {
  for (size in 2:3) {
    noise <- planted_classes(60, p = 400, effect = 0, seed = size)$x
    fit <- auto_fit(noise, adjust = paste0("patient", rep(seq_len(60 / size), each = size)))
    expect_identical(c(fit$G, supported(fit)), c(1L, 0L))
  }
})

test_that("classes within pairs are still found, even in four pairs", {
  for (pairs in c(4, 20)) {
    set <- planted_classes(c(pairs, pairs), effect = 4)
    fit <- auto_fit(set$x, adjust = paste0("patient", rep(seq_len(pairs), 2)), G = 2)
    expect_same_partition(fit$classification, set$class)
  }
  expect_identical(supported(fit), 1L)
  expect_argument_error(auto_fit(set$x[1:6, ], adjust = letters[c(1, 1, 2, 2:4)]), "2 degrees")
})

test_that("samples that come twice add no subtypes", {
  set <- nested_subtypes(n = 60)
  twice <- rbind(set$x, set$x + withr::with_seed(2, stats::rnorm(length(set$x), sd = 0.1)))
  rownames(twice) <- paste0("s", 1:120)
  expect_lte(supported(quietly(auto_fit(twice))), supported(auto_fit(set$x)))
})

test_that("the lineages of Golub's study are supported, each once", {
  skip_if_not_installed("Biobase")
  loadNamespace("Biobase")
  study <- get(load(shared_path("data", "Golub_Merge.rda")))
  found <- subtypes(quietly(auto_fit(study)))
  lineage <- paste(study$ALL.AML, study$T.B.cell)
  for (class in unique(lineage)) {
    matches <- apply(found$samples[, found$table$supported], 2, ari, lineage == class)
    expect_identical(sum(matches > 0.7), 1L, info = class)
  }
})

test_that("a fit from before the verdict keeps its subtypes and their numbers", {
  for (saved in readRDS(test_path("fixtures", "auto-2.rds"))) {
    stored <- saved$fit$stage$subtypes$table
    if (is.null(stored)) next
    table <- subtypes(saved$fit)$table
    expect_identical(table[names(stored)], stored)
    expect_identical(table$supported, stored$kind == "distinct")
  }
})
