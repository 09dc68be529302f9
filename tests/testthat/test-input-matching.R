x <- two_clusters(n = 40)
tissue <- c("ill", "well")[two_labels(40)]
fit <- small_fit(x)
shuffled <- withr::with_seed(1, sample(40))

expect_by_tissue <- function(augmented) expect_same_partition(augmented$.cluster, augmented$tissue)

renumbered <- function(frame) `rownames<-`(frame, NULL)

adjusted <- function(adjust) quietly(mfabiclustAuto(x, G = 1, adjust = adjust))
adjusted_fit <- withr::with_seed(1, quietly(mfabiclustAuto(x, G = 2, adjust = sin(1:40))))
modules <- data.frame(name = colnames(x), index = 1:6, module = rep(1:2, each = 3))
modules$correlation <- 9:4 / 10

as_picture <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, compress = FALSE)
  grep("Date", readLines(file, warn = FALSE), invert = TRUE, value = TRUE, useBytes = TRUE)
}

# A bare vector gets the title that a frame's column has.
annotated <- function(what, values) {
  annotation <- if (is.data.frame(values)) values else list(values = values)
  as_picture(plot(adjusted_fit, what, annotation = annotation))
}

as_report <- function(...) {
  readLines(mfabiclustReport(adjusted_fit, withr::local_tempfile(fileext = ".html"), ...))
}

# What each argument with an entry for a sample or a gene leads to, in the order of the data.
# `give(values)` is that argument in some form and order.
sample_calls <- list(
  class = function(give) small_fit(x, class = give(replace(tissue, 5:30, NA)))$class,
  weights = function(give) small_fit(x, weights = give(1:40 / 10))$weights,
  grid = function(give) {
    grid <- mfabiclustBIC(x, G = 1, q = 1, modelNames = "CCCC", weights = give(1:40 / 10))
    mfabiclust(x = grid)$weights
  },
  z = function(give) small_fit(x, initialization = list(z = give(1:40 %% 3 == 0)))$trace,
  subset = function(give) {
    check_subset(give(1:40 > 9), input_margin(prepare_data(x), 1), call = NULL)
  },
  plot = function(give) drawn(plot(fit, annotation = give(letters[1:40 %% 7 + 1])))$image(3),
  autoplot = function(give) {
    plot <- ggplot2::autoplot(fit, annotation = give(1:40 / 10))
    unname(lapply(plot$layers, function(layer) layer$aes_params$fill))
  },
  biclusterHeatmap = function(give) {
    bars <- biclusterHeatmap(fit, annotation = give(1:40 / 10))@left_annotation@anno_list
    bars[[2]]@fun@var_env$value
  },
  adjust = function(give) adjusted(give(sin(1:40)))$data,
  predict_adjust = function(give) predict(adjusted_fit, x + 0.1, adjust = give(sin(1:40)))$z,
  augment_adjust = function(give) {
    augment(adjusted_fit, newdata = x + 0.1, modules = modules, adjust = give(sin(1:40)))
  },
  moduleScores = function(give) moduleScores(adjusted_fit, x, modules, adjust = give(sin(1:40))),
  overview = function(give) annotated("heatmap", give(1:40 / 10)),
  components = function(give) annotated("components", give(1:40 / 10)),
  MfabiclustParam = function(give) {
    param <- MfabiclustParam(G = 1, q = 1, modelNames = "CCCC", weights = give(1:40 / 10))
    bluster::clusterRows(x, param, full = TRUE)$objects$mfabiclust$weights
  }
)
gene_calls <- list(
  columnClass = function(give) small_fit(x, columnClass = give(c(1, 2, NA, 1, NA, 2)))$columnClass
)
needs <- c(autoplot = "ggplot2", biclusterHeatmap = "ComplexHeatmap", MfabiclustParam = "bluster")

forms <- list(
  names = function(values, ids) stats::setNames(values, ids),
  row_names = function(values, ids) data.frame(values, row.names = ids),
  column = function(values, ids) data.frame(values, who = factor(ids))
)

for (name in c(names(sample_calls), names(gene_calls))) {
  test_that(paste(name, "gives the same for entries in any order, or says what is amiss"), {
    if (name %in% names(needs)) skip_if_not_installed(needs[[name]])
    withr::local_seed(1)
    run <- c(sample_calls, gene_calls)[[name]]
    ids <- dimnames(x)[[if (name %in% names(sample_calls)) 1 else 2]]
    expected <- run(identity)
    expect_gt(length(unique(unlist(expected))), 1)
    for (form in forms) {
      given <- function(index, names = ids[index]) run(function(values) form(values[index], names))
      order <- sample(length(ids))
      expect_identical(given(order), expected)
      expect_identical(given(c(1, order), c("other", ids[order])), expected)
      expect_identical(suppressMessages(given(order, toupper(ids[order]))), expected)
      lacks <- sprintf("lacks \\w+ \"%s\"", ids[order[1]])
      expect_error(given(order[-1]), lacks, class = "mfabiclust_error")
      expect_error(given(order, c("other", ids[order[-1]])), lacks, class = "mfabiclust_error")
      expect_error(given(order, paste0("z", ids[order])), "match none", class = "mfabiclust_error")
    }
  })
}

test_that("the rows of a module table may come in any order, but not from other data", {
  lapply(c("ComplexHeatmap", "ggplot2", "SummarizedExperiment"), skip_if_not_installed)
  withr::local_seed(1)
  container <- SummarizedExperiment::SummarizedExperiment(t(x))
  calls <- list(
    function(given) as_picture(plot(adjusted_fit, modules = given)),
    function(given) as_picture(plot(fit, "modules", modules = given)),
    function(given) as_picture(plot(fit, "tightness", modules = given)),
    function(given) as_picture(print(ggplot2::autoplot(fit, "modules", modules = given))),
    function(given) biclusterHeatmap(fit, modules = given)@matrix,
    function(given) augment(fit, modules = given),
    function(given) tidy(fit, "modules", modules = given),
    function(given) addBiclusters(container, fit, modules = given)
  )
  foreign <- replace(modules, "name", list(rev(modules$name)))
  for (run in calls) {
    for (rows in list(1:6, c(1, 3, 4, 6))) {
      expect_identical(run(modules[sample(rows), ]), run(modules[rows, ]))
    }
    expect_argument_error(run(foreign), "the fit does not have")
  }
})

test_that("the report matches its annotation by name", {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available("2.0"))
  named <- stats::setNames(tissue, rownames(x))
  expect_identical(
    as_report(annotation = list(a = named[shuffled]), modules = modules[6:1, ]),
    as_report(annotation = list(a = tissue), modules = modules)
  )
  expect_error(as_report(annotation = list(a = named[-1])), "lacks", class = "mfabiclust_error")
})

test_that("any part of the data, in any order, gets its own results", {
  withr::local_seed(1)
  gappy <- replace(x, seq(1, 240, 7), NA)
  sheet <- data.frame(barcode = paste0("BC", 1:40), sample = rownames(x), tissue)
  scores <- moduleScores(fit, modules = modules)
  for (size in c(1, 7, 39, 40)) {
    rows <- sample(40, size)
    part <- x[rows, sample(6), drop = FALSE]
    clusters <- factor(unname(fit$classification[rows]), 1:2)
    for (data in list(part, as.data.frame(part), sheet[rows, ], renumbered(sheet[rows, ]))) {
      expect_identical(augment(fit, data)$.cluster, clusters)
    }
    expect_identical(augment(fit, newdata = part)$.cluster, clusters)
    expect_equal(predict(fit, part)$z, fit$z[rows, , drop = FALSE])
    expect_equal(moduleScores(fit, part, modules[sample(6), ]), scores[rows, , drop = FALSE])
    expect_equal(moduleTightness(fit, modules[sample(6), ]), moduleTightness(fit, modules))
    expect_data_error(predict(fit, part[, -1, drop = FALSE]), "lacks column")
    expect_equal(
      quietly(imputeValues(fit, gappy[rows, colnames(part), drop = FALSE])),
      quietly(imputeValues(fit, gappy))[rows, , drop = FALSE]
    )
  }
})

test_that("any part of a container, in any order, is written its own results", {
  skip_if_not_installed("SummarizedExperiment")
  withr::local_seed(1)
  whole <- SummarizedExperiment::SummarizedExperiment(t(x))
  for (size in c(1, 3, 6)) {
    genes <- sample(6, size)
    rows <- sample(40, 6 * size)
    written <- expect_silent(addBiclusters(whole[genes, rows], fit))
    expect_identical(written$mfabiclust_uncertainty, unname(fit$uncertainty[rows]))
    groups <- SummarizedExperiment::rowData(written)$mfabiclust_group2
    expect_identical(as.integer(groups), unname(fit$columnClassification[genes, 2]))
  }
  some <- small_fit(x[1:30, ])
  expect_message(addBiclusters(whole[, 21:40], some), class = "mfabiclust_message_unmatched")
  expect_data_error(addBiclusters(whole[, 31:40], some), "match none")
})

test_that("IDs are found among other columns, as text or as numbers", {
  for (ids in list(1e5 * 1:40, shuffled, 1:40)) {
    numbered <- quietly(small_fit(data.frame(id = ids, x, row.names = NULL)))
    sheet <- data.frame(rank = 40:1, grade = c("1", "2"), id = ids, tissue)
    expect_by_tissue(augment(numbered, sheet[shuffled, ]))
    expect_by_tissue(augment(numbered, renumbered(sheet[shuffled, ])))
  }
  paired <- data.frame(sample = rownames(x), twin = rev(rownames(x)), tissue)
  expect_data_error(augment(fit, paired), "\"sample\" and \"twin\"")
  expect_by_tissue(augment(fit, `rownames<-`(paired, rownames(x))[shuffled, ]))
  foreign <- data.frame(a = paste0("A", 1:40), b = paste0("B", 1:40), id = paste0("C", c(1, 1:39)))
  for (columns in list(1:2, 1, 3)) expect_data_error(augment(fit, foreign[columns]), "match none")
})

test_that("a frame that was sorted or filtered since its fit is matched by its row numbers", {
  frame <- data.frame(x, tissue, row.names = NULL)
  numbered <- small_fit(frame[1:6])
  for (rows in list(shuffled, shuffled[1:25], 11:40)) {
    expect_by_tissue(augment(numbered, frame[rows, ]))
    expect_by_tissue(augment(numbered, frame[rows, "tissue", drop = FALSE]))
  }
  expect_data_error(augment(numbered, frame[c(1, 1:39), ]), "repeated")
  bar <- annotation_bars(numbered, frame[shuffled, "tissue", drop = FALSE])[[1]]
  expect_identical(bar$classes, factor(tissue))
  expect_identical(which(is.na(augment(small_fit(frame[-3, 1:6]), frame)$.cluster)), 3L)
})

test_that("rows without IDs are known by their values, even if those were scaled", {
  frame <- data.frame(x, tissue, row.names = NULL)
  sorted <- frame[shuffled, ]
  for (data in list(frame[1:6], scale(frame[1:6]), sorted[1:6], renumbered(sorted[1:6]), x)) {
    fitted <- small_fit(data)
    for (later in list(frame, sorted, renumbered(sorted))) expect_by_tissue(augment(fitted, later))
  }
  bare <- unname(x)
  expect_same_partition(augment(small_fit(bare), bare[shuffled, ])$.cluster, tissue[shuffled])
})

test_that("row numbers that may or may not number the data are never used in silence", {
  sheet <- data.frame(tissue)[shuffled, , drop = FALSE]
  expect_position <- function(code) expect_warning(code, class = "mfabiclust_warning_position")
  expect_position(augmented <- augment(small_fit(unname(x[shuffled, ])), sheet))
  expect_by_tissue(augmented)
  sorted <- data.frame(x, row.names = NULL)[shuffled, ]
  expect_position(augmented <- augment(small_fit(sorted), renumbered(sheet)))
  expect_by_tissue(augmented)
  expect_data_error(augment(fit, sheet), "match none")
})

test_that("repeated names are matched only in the data's order", {
  rownames(x)[40] <- "s1"
  weights <- stats::setNames(1:40 / 10, rownames(x))
  expect_identical(small_fit(x, weights = c(other = 1, weights))$weights, 1:40 / 10)
  expect_argument_error(small_fit(x, weights = rev(weights)), "repeated row \"s1\"")
})
