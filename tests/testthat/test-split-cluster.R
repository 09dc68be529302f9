# Two lineages that differ in 200 genes. The first has two kinds, which differ in 25 others.
nested_set <- function() {
  withr::local_seed(1)
  kind <- sample(rep(c("a1", "a2", "b"), c(30, 24, 36)))
  x <- matrix(stats::rnorm(90 * 600, 7), 90, dimnames = list(paste0("s", 1:90), paste0("g", 1:600)))
  x[kind == "b", 1:200] <- x[kind == "b", 1:200] + rep(c(5, -5), each = 36)
  x[kind == "a2", 201:225] <- x[kind == "a2", 201:225] + 3
  list(x = x, kind = kind)
}

split_fit <- function(...) withr::with_seed(1, splitCluster(..., verbose = FALSE))

set <- nested_set()
fit <- auto_fit(set$x, features = 150)

test_that("a cluster is fitted alone, on genes of its own, with labels that nest", {
  inside <- split_fit(fit, 1, set$x, features = 150)
  expect_identical(fit$G, 2L)
  expect_identical(names(inside$classification), names(which(fit$classification == 1)))
  expect_true(all(paste0("g", 201:225) %in% setdiff(colnames(inside$data), colnames(fit$data))))
  expect_identical(levels(inside$nested), c("1.1", "1.2", "2"))
  expect_identical(c("a1", "a2", "b")[inside$nested], set$kind)
  expect_output(print(inside), "54 samples of cluster 1 in 2 clusters")
  expect_identical(levels(update(inside, G = 3)$nested), c("1.1", "1.2", "1.3", "2"))

  deeper <- split_fit(inside, "1.2", set$x)
  expect_identical(deeper$G, 1L)
  expect_identical(levels(deeper$nested), c("1.1", "1.2.1", "2"))
})

test_that("the data may come in another order, in a container, or from the fit's call", {
  expected <- split_fit(fit, 1, set$x)$nested
  expect_identical(split_fit(fit, 1, set$x[90:1, ])$nested, expected)
  raw <- set$x
  named <- withr::with_seed(1, mfabiclustAuto(raw, features = 150, verbose = FALSE))
  expect_identical(withr::with_seed(1, splitCluster(named, 1, verbose = FALSE))$nested, expected)
  skip_if_not_installed("Biobase")
  expect_identical(split_fit(fit, 1, Biobase::ExpressionSet(t(raw)))$nested, expected)
})

test_that("the parent's covariates are removed again", {
  batch <- rep(c("early", "late"), 45)
  frame <- data.frame(set$x + outer(batch == "late", rep(c(0, 4), c(500, 100))), batch)
  inside <- split_fit(auto_fit(frame, adjust = "batch", G = 2), 1, frame)
  expect_identical(c("a1", "a2", "b")[inside$nested], set$kind)
})

test_that("what cannot be split is a clear error", {
  expect_argument_error(split_fit(fit, 3, set$x), "one of the fit's clusters, 1 and 2")
  expect_argument_error(split_fit(fit, 1), "`data` is missing")
  expect_argument_error(split_fit(small_fit(two_clusters()), 1, set$x), "mfabiclustAuto")
  expect_error(split_fit(fit, 1, set$x[1:20, ]), class = "mfabiclust_error_data")
  few <- auto_fit(set$x[c(which(set$kind == "b")[1:4], which(set$kind == "a1")), ], G = 2)
  expect_argument_error(split_fit(few, 2, set$x), "Cluster 2 has 4 samples")
})

test_that("a cluster is split from every form that the fit took", {
  counts <- round(2^set$x)
  expected <- split_fit(auto_fit(counts, G = 2), 1, counts)$nested
  lengths <- 0 * t(counts) + 1000
  forms <- list(
    list(counts = t(counts), abundance = t(counts), length = lengths, countsFromAbundance = "no"),
    list(counts = t(counts), annotation = data.frame(GeneID = colnames(counts), Length = 1000)),
    data.frame(Geneid = colnames(counts), Length = 1000, t(counts), row.names = NULL)
  )
  for (form in forms) {
    expect_identical(quietly(split_fit(auto_fit(form, G = 2), 1, form))$nested, expected)
  }
})

test_that("several assays are split by the fit's own, whatever the order of their samples", {
  assays <- list(rna = set$x[, 1:400], protein = set$x[-(1:5), 401:600])
  joint <- auto_fit(assays, G = 2)
  expected <- split_fit(joint, 1, assays)$nested
  expect_identical(c("a1", "a2", "b")[expected], set$kind)
  other <- list(extra = set$x, protein = assays$protein[85:1, ], rna = assays$rna[90:1, ])
  expect_identical(quietly(split_fit(joint, 1, other))$nested, expected)
})

test_that("data that is looked up by name must still be the fit's", {
  batch <- stats::setNames(rep(c("early", "late"), 45), rownames(set$x))
  forms <- list(set$x, round(2^set$x), list(a = set$x[-1, 1:400], b = set$x[, 401:600]))
  for (raw in forms) {
    named <- withr::with_seed(1, mfabiclustAuto(raw, G = 2, adjust = batch))
    expect_no_warning(splitCluster(named, 1, G = 1))
    shuffle <- function(x) `dimnames<-`(x[rev(seq_len(nrow(x))), ], dimnames(x))
    raw <- if (is.list(raw)) lapply(raw, shuffle) else shuffle(raw)
    expect_warning(splitCluster(named, 1, G = 1), "`raw` has", class = "mfabiclust_warning_changed")
    expect_no_warning(splitCluster(named, 1, raw, G = 1))
  }
})

test_that("a container gets a split's nested labels", {
  skip_if_not_installed("Biobase")
  inside <- split_fit(fit, 1, set$x, features = 150)
  written <- addBiclusters(Biobase::ExpressionSet(t(set$x)), inside)
  expected <- unname(c(a1 = "1.1", a2 = "1.2")[set$kind])
  expect_identical(as.character(written$mfabiclust_cluster), expected)
  expect_identical(as.character(Biobase::fData(written)$mfabiclust_marker[201]), "1.2")
})
