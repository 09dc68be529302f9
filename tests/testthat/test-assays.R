planted <- planted_assays()
assays <- planted$assays
fit <- auto_fit(assays, G = 1:5)

test_that("assays that each show a part of the classes give them all together", {
  expect_equal(ari(fit$classification, planted$class), 1)
  expect_lt(ari(auto_fit(assays$rna, G = 3)$classification, planted$class), 0.7)
  expect_equal(nrow(fit$cautions), 0)
})

test_that("each assay is prepared as it is alone, and the recipe says so", {
  alone <- auto_fit(assays$rna, G = 1)$data
  expect_equal(unname(fit$data[, paste0("rna:", colnames(alone))]), unname(alone))
  expect_match(format(fit$recipe), "assay \"rna\".*counts", all = FALSE)
  expect_match(format(fit$recipe), "equal weight", all = FALSE)
})

test_that("neither the order of assays and samples nor an assay's units matter", {
  others <- list(protein = assays$protein[60:1, ] * 1000, methylation = assays$methylation[60:1, ])
  again <- auto_fit(c(others, assays["rna"]), G = 1:5)
  expect_equal(ari(again$classification[names(planted$class)], fit$classification), 1)
  expect_equal(again$assays$share, rev(fit$assays$share), tolerance = 1e-4)
})

test_that("`assays` tells what each adds, at every resolution", {
  expect_equal(fit$assays$assay, names(assays))
  expect_equal(fit$assays$samples, c(60, 60, 60))
  expect_equal(fit$assays$variables, c(200, 100, 12))
  expect_equal(sum(fit$assays$share), 1)
  expect_gt(min(fit$assays$share), 0.25)
  expect_lt(max(fit$assays$agreement), 0.7)
  expect_equal(max(update(fit, G = 2)$assays$agreement), 1)
  expect_equal(update(fit, G = 1)$assays$agreement, rep(NA_real_, 3))
  expect_output(print(summary(fit)), "methylation +60 +100 +1.00 +[0-9]+%")
  other <- planted$class + 1:60 %/% 25
  expect_equal(adjusted_rand(planted$class, other), ari(planted$class, other))
})

test_that("markers and subtypes name their assays, and a module can span them", {
  markers <- clusterMarkers(fit, top = 5, direction = "up")
  of_class <- function(k) markers$name[markers$cluster == fit$classification[k]]
  expect_match(of_class(1), "^rna:g")
  expect_match(of_class(3), "^methylation:g")
  expect_equal(as.character(variable_assays(fit, c(200, 201, 301))), names(assays))
  expect_match(subtypes(fit)$genes$name, "^(rna|methylation|protein):g")

  shared <- outer(sin(1:60), 2 * (1:80 <= 15))
  both <- list(a = noise_assay(60, 80, 1) + shared, b = 10 * (noise_assay(60, 80, 2) + shared))
  modules <- geneModules(auto_fit(both, G = 1, transform = "none"))
  expect_setequal(modules$name[modules$module %in% 1], outer(c("a:g", "b:g"), 1:15, paste0))
})

test_that("an assay of noise gets next to no weight", {
  noisy <- auto_fit(c(assays, list(noise = noise_assay(60, 800))), G = 1:5)
  expect_equal(ari(noisy$classification, fit$classification), 1)
  expect_lt(noisy$assays$share[4], 0.01)
  expect_match(format(noisy$recipe), "less for .*\"noise\" \\(0.05", all = FALSE)

  outlying <- noise_assay(60, 300) * rep(c(2.5, 1), c(2, 58))
  expect_lt(auto_fit(c(assays, list(noise = outlying)), G = 1)$assays$weight[4], 0.2)
})

test_that("the edge of noise is the variance of its first component", {
  variances <- rep(c(4, 1, 0.2), c(50, 150, 200))
  x <- noise_assay(300, 400) * rep(sqrt(variances), each = 300)
  expect_equal(noise_edge(variances, 300), svd(x, 0, 0)$d[1]^2 / 300, tolerance = 0.06)
  expect_equal(noise_edge(rep(2, 400), 100), 2 * (1 + sqrt(4))^2, tolerance = 1e-6)
})

test_that("a subtype that only one assay shows is listed", {
  rare <- 1:60 %in% 1:8
  assays$extra <- noise_assay(60, 300) + 3 * outer(rare, 1:300 <= 10)
  found <- subtypes(auto_fit(assays, G = 3))
  best <- which.max(apply(found$samples, 2, ari, rare))
  expect_equal(unname(found$samples[, best]), rare)
  expect_match(utils::head(found$genes$name[found$genes$subtype == best], 5), "^extra:")
})

test_that("each assay's strongest split is listed, though the assays disagree", {
  fit <- auto_fit(readRDS(shared_path("studies", "acc.rds"))$blocks)
  for (alone in fit$stage$assays$alone) {
    expect_gt(max(abs(stats::cor(subtypes(fit)$samples, alone[, "2"]))), 0.85)
  }
})

test_that("samples that lack an assay are placed by the others", {
  assays$rna <- assays$rna[-(1:18), ]
  partial <- auto_fit(assays, G = 1:5)
  expect_equal(partial$assays$samples, c(42, 60, 60))
  expect_gt(ari(partial$classification[names(planted$class)], planted$class), 0.9)
  expect_true(all(is.na(partial$data[paste0("s", 1:18), 1:200])))

  again <- suppressMessages(predict(partial, assays))
  expect_equal(again[c("classification", "z")], unclass(partial)[c("classification", "z")])
})

test_that("what is missing makes no cluster, subtype or module", {
  lacks <- 1:100 %% 10 < 3
  crossed <- lapply(c(a = 1, b = 2), function(k) {
    noise_assay(100, 100, k) + 3 * outer(1:100 %/% 10^(k - 1) %% 2, 1:100 <= 20)
  })
  crossed$b <- crossed$b[!lacks, ]
  partial <- auto_fit(crossed)
  expect_equal(partial$G, 4)
  expect_lt(ari(partial$classification, lacks), 0.05)
  expect_lt(max(apply(subtypes(partial)$samples, 2, ari, lacks)), 0.3)
  # Their own assay cannot tell which half of the other they are in.
  expect_lt(mean(partial$stability[lacks]), 0.8)
  expect_gt(mean(partial$stability[!lacks]), 0.95)

  nothing <- auto_fit(list(a = noise_assay(100, 100), b = noise_assay(100, 100, 2)[!lacks, ]))
  expect_equal(nothing$G, 1)
  expect_equal(nrow(subtypes(nothing)$table), 0)
  expect_true(all(is.na(geneModules(nothing)$module)))
})

test_that("a new cohort may have only some of the assays", {
  new <- planted_assays(seed = 2)$assays
  place <- function(newdata) suppressMessages(predict(fit, newdata))$classification
  expect_gt(mean(place(new[c("methylation", "rna")]) == fit$classification), 0.95)
  first <- planted$class == 1
  expect_equal(place(new["rna"]) == fit$classification[[1]], first)
  expect_equal(place(list(rna = new$rna[2, , drop = FALSE])), place(new["rna"])[2])
  expect_message(predict(fit, c(new, list(other = new$rna))), "Ignoring assay \"other\"")
  expect_error(predict(fit, new$rna), "list\\(rna = x\\)", class = "mfabiclust_error_data")
})
