centred <- function(x) x - rep(colMeans(x), each = nrow(x))

test_that("each kind of value is recognised, and prepared as the recipe says", {
  x <- planted_classes()$x
  counts <- as_counts(x)
  shares <- colMeans(proportions(counts, 1))
  strong <- shares >= stats::median(shares)
  sizes <- apply(t(counts[, strong]) / shares[strong], 2, stats::median)
  scaled <- log2(1 + counts / sizes * stats::median(sizes))
  cases <- list(
    logged = list(x, x), counts = list(counts, scaled),
    intensities = list(2^x, log2(pmax(2^x, stats::quantile(2^x, 0.1)))),
    fractions = list(stats::plogis(x - 7), stats::plogis(x - 7))
  )
  for (found in names(cases)) {
    fit <- auto_fit(cases[[found]][[1]], G = 3)
    logged <- cases[[found]][[2]]
    expect_identical(fit$recipe$found, found)
    level <- if (found %in% c("counts", "intensities")) rowMeans(logged) else 0
    expect_equal(fit$data, centred(logged - level), info = found)
  }
  long <- planted_classes(p = 1200)$x
  expect_equal(auto_fit(long, G = 3, features = 1200)$data, centred(long - rowMeans(long)))
  expect_identical(auto_fit(1.5 * as_counts(x, 0.02), G = 3)$recipe$found, "abundances")
  expect_identical(auto_fit(200 * (x - 7), G = 3)$recipe$transform, "none")
  expect_equal(auto_fit(iris[1:4], G = 2)$data, scale(iris[1:4]), ignore_attr = TRUE)
})

test_that("every guess can be overridden", {
  x <- planted_classes()$x
  expect_equal(auto_fit(2^x, G = 3, transform = "none")$data, centred(2^x))
  expect_equal(auto_fit(x, G = 3, centre = TRUE)$data, centred(x - rowMeans(x)))
  expect_equal(auto_fit(x, G = 3, transform = "scale")$data, scale(x), ignore_attr = TRUE)
  expect_identical(auto_fit(x[, 1:30], G = 2, shape = "dense")$recipe$kind, "wide")
  top <- sort(order(-apply(x, 2, stats::var))[1:70])
  expect_identical(colnames(auto_fit(x, G = 3, features = 70)$data), colnames(x)[top])
  named <- auto_fit(x, G = 3, features = c("g41", "g1", "g21"))
  expect_identical(colnames(named$data), c("g1", "g21", "g41"))
  expect_identical(nrow(named$excluded$columns), 297L)
})

test_that("it says what it did, a line for each step", {
  counts <- as_counts(planted_classes()$x)
  said <- capture_messages(fit <- mfabiclustAuto(counts, G = 1:3, features = 99, verbose = TRUE))
  for (step in c("taken for counts", "median total", "99 variables", "best separated")) {
    expect_match(gsub("\\s+", " ", said), step, all = FALSE)
  }
  expect_silent(auto_fit(counts, G = 3))
  expect_match(paste(capture.output(fit), collapse = " "), "not by the\\s+likelihood")
})

test_that("sparse, on-disk and contained data give the same fit, whatever the blocks", {
  lapply(c("Matrix", "DelayedArray", "SummarizedExperiment"), skip_if_not_installed)
  counts <- as_counts(planted_classes()$x - 8, level = 1)
  sparse <- Matrix::Matrix(counts, sparse = TRUE)
  contained <- function(...) SummarizedExperiment::SummarizedExperiment(list(...))
  plain <- auto_fit(counts, G = 3, features = 100)
  withr::local_options(mfabiclust.blockCells = 2500)
  inputs <- list(
    counts, sparse, methods::as(sparse, "TsparseMatrix"), DelayedArray::DelayedArray(counts),
    contained(counts = Matrix::t(sparse))
  )
  for (input in inputs) {
    fit <- auto_fit(input, G = 3, features = 100)
    expect_equal(fit$data, plain$data)
    expect_identical(predict(fit, input)$classification, plain$classification)
  }
  normalised <- log1p(1000 * proportions(counts, 1))
  logged <- auto_fit(contained(counts = t(counts), logcounts = t(normalised)), G = 3)
  expect_identical(c(logged$recipe$assay, logged$recipe$transform), c("logcounts", "none"))
})

test_that("missing cells, empty samples and constant genes are dealt with openly", {
  set <- planted_classes()
  x <- with_holes(as_counts(set$x), 0.2)
  x[5, ] <- NA
  x[9, ] <- 0
  x[, 300] <- 0
  expect_warning(fit <- auto_fit(x, G = 1:4), '"s5" and "s9": empty')
  expect_same_partition(fit$classification, set$class[-c(5, 9)])
  expect_identical(fit$excluded$columns$reason, "constant")
  expect_identical(is.na(fit$data), is.na(x[-c(5, 9), -300]))
  expect_identical(unname(which(quietly(predict(fit, x[4:5, ]))$atypical)), 2L)
})

test_that("a batch that is stronger than the classes hides them, unless it is adjusted for", {
  set <- planted_classes(effect = 2)
  batch <- rep_len(1:2, 60)
  x <- set$x + withr::with_seed(2, matrix(stats::rnorm(600, sd = 2), 2))[batch, ]
  first <- auto_fit(x, G = 1:5)
  expect_same_partition(first$classification, batch)
  for (adjust in list(batch, letters[batch], data.frame(batch), first, first$classification)) {
    expect_same_partition(auto_fit(x, G = 1:5, adjust = adjust)$classification, set$class)
  }
  expect_same_partition(auto_fit(data.frame(x, batch), adjust = "batch")$classification, set$class)
})

test_that("adjusted values are each gene's residuals, with missing cells too", {
  x <- with_holes(planted_classes(p = 60)$x, 0.1)
  sheet <- data.frame(run = rep_len(1:3, 60), age = withr::with_seed(1, stats::runif(60, 20, 80)))
  residuals <- apply(x, 2, function(gene) {
    stats::residuals(stats::lm(gene ~ factor(run) + age, sheet, na.action = stats::na.exclude))
  })
  rownames(residuals) <- rownames(x)
  expect_equal(auto_fit(x, G = 2, transform = "none", adjust = sheet)$data, residuals)
})

test_that("bad input gets an error that names the cause", {
  x <- planted_classes(p = 60)$x
  counts <- as_counts(x)
  counts[3, 2] <- -1
  expect_data_error(auto_fit(x[1:4, ]), "too few samples")
  expect_data_error(auto_fit(counts, transform = "counts"), 'negative.*"s3", column "g2"')
  expect_data_error(auto_fit(replace(x, 7, Inf)), "finite")
  expect_data_error(auto_fit(0 * x + 1), "constant")
  expect_data_error(auto_fit(NA * x), "missing")
  expect_argument_error(auto_fit(x, adjust = 1:7), "each of the 60 rows")
  expect_argument_error(auto_fit(x, adjust = paste0("p", 1:60)), "explains everything")
  expect_argument_error(auto_fit(outer(1:60, 1:60) / 500, adjust = 1:60 / 7), "explains everything")
  expect_argument_error(auto_fit(x, adjust = c(NA, rep(1:2, 30)[-1])), 'missing for row "s1"')
  expect_argument_error(auto_fit(as.data.frame(x), adjust = "batch"), '"batch"')
  expect_argument_error(auto_fit(x, features = c("g1", "TP53")), '"TP53"')
  expect_error(auto_fit(planted_classes()$x, shape = "table"), class = "mfabiclust_error_size")
  expect_argument_error(auto_fit(x, G = 40), "at most 30")
  expect_argument_error(auto_fit(x, transfrom = "log"), "transform")
})

test_that("tiny, tied and repeated data end in a fit or in a clear error", {
  x <- planted_classes(p = 60)$x
  awkward <- list(
    x[1:6, ], x[1:7, 1, drop = FALSE], x[rep(1:2, 5), ], x[c(1:20, 1:20), ], x[, rep(1, 60)],
    (x > 7) + 0, replace(x, row(x) == 1, 25), x * 1e-60
  )
  for (data in awkward) {
    fit <- tryCatch(quietly(auto_fit(unname(data))), mfabiclust_error_fit = function(error) NULL)
    if (!is.null(fit)) {
      expect_identical(quietly(predict(fit, unname(data)))$classification, fit$classification)
    }
  }
})

test_that("a recipe has just its fields, and a fit keeps the one that the preparation made", {
  set <- planted_classes(c(20, 20))
  batch <- rep(c("a", "b"), 20)
  for (data in list(set$x, list(one = set$x[, 1:100], other = set$x[-1, -(1:100)]))) {
    arguments <- c(as.list(formals(mfabiclustAuto)), given = "data")
    arguments[c("data", "adjust", "threads", "verbose")] <- list(data, batch, 1, FALSE)
    settings <- check_auto_settings(arguments, NULL)
    study <- read_study(open_input(data, settings$assays, "data", NULL), settings, NULL)
    recipe <- prepare_study(study, settings, NULL)$recipe
    expect_identical(auto_fit(data, adjust = batch)$recipe, recipe)
  }
  draft <- unclass(recipe$assays$one)
  expect_identical(new_recipe(draft), recipe$assays$one)
  expect_error(new_recipe(c(draft, stray = 1)), "names")
  expect_error(new_recipe(replace(draft, "features", NULL)), "is.null")
})
