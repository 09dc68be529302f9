planted <- planted_assays()
assays <- planted$assays
samples <- names(planted$class)

test_that("assays that cannot be matched are refused, with the reason", {
  refused <- function(assays, reason) {
    expect_error(auto_fit(assays), reason, class = "mfabiclust_error_data")
  }
  with_protein <- function(x) replace(assays, "protein", list(x))
  renamed <- function(names) with_protein(`rownames<-`(assays$protein, names))
  refused(renamed(paste0("other", samples)), "\"protein\" has\\s+no\\s+samples\\s+in\\s+common")
  refused(renamed(c(samples[1:3], 4:60)), "only 3 samples")
  refused(renamed(samples[c(1, 1:59)]), "\"protein\".*repeated samples:\\s+\"s1\"")
  refused(renamed(NULL), "\"protein\".*without a name")
  refused(with_protein(t(assays$protein)), "\"protein\" looks transposed")
  refused(replace(assays, "rna", list(t(assays$rna))), "\"rna\" looks transposed")
  refused(lapply(with_protein(t(assays$protein)), unname), "\"protein\" looks transposed")
  refused(lapply(with_protein(assays$protein[-1, ]), unname), "cannot be matched")
  refused(unname(assays), "a name of its own")
  refused(with_protein(assays$protein * NA), "In assay \"protein\"")
})

test_that("samples without any names are matched by position, and an empty row lacks its assay", {
  assays <- lapply(assays, unname)
  expect_message(fit <- auto_fit(assays, G = 3), "by position")
  expect_equal(ari(fit$classification, planted$class), 1)
  expect_equal(colnames(fit$data)[201], "methylation:1")
  expect_equal(suppressMessages(predict(fit, assays))$z, fit$z)

  assays$rna[1:5, ] <- NA
  expect_equal(suppressMessages(auto_fit(assays, G = 3))$assays$samples, c(55, 60, 60))
})

test_that("arguments may be named by assay", {
  fit <- auto_fit(
    assays,
    G = 2, transform = c(protein = "none"), features = list(rna = 80, protein = c("g1", "g2")),
    labels = list(protein = LETTERS[1:12])
  )
  expect_equal(fit$assays$variables, c(80, 100, 2))
  expect_equal(fit$data[, "protein:g2"], assays$protein[, 2] - mean(assays$protein[, 2]))
  expect_equal(display_names(fit, c(1, 302)), c("rna:g1", "protein:B"))
  ids <- colnames(fit$data)
  expect_equal(colnames(auto_fit(assays, G = 2, features = ids)$data), ids)
  picked <- c("protein", "rna")
  expect_equal(auto_fit(assays, G = 2, assay = picked)$assays$assay, picked)
  expect_error(auto_fit(assays, transform = c(RNA = "log")), "\"RNA\" is not")
  expect_error(auto_fit(assays, transform = c(rna = "sqrt")), "In assay \"rna\"")
})

test_that("covariates and coordinates are matched to the samples of all assays", {
  batch <- stats::setNames(rep(c("a", "b"), each = 30), samples)
  assays$protein <- (assays$protein + 100 * outer(batch == "a", 1:12 %% 2))[60:1, ]
  fit <- auto_fit(assays, G = 3, adjust = batch)
  expect_gt(ari(fit$classification, planted$class), 0.9)
  expect_equal(suppressMessages(predict(fit, assays, adjust = batch))$z, fit$z)

  coordinates <- noise_assay(60, 2) + 10 * (batch == "a")
  assays$rna <- assays$rna[1:50, ]
  given <- auto_fit(assays, G = 2, embedding = coordinates[60:1, ])
  expect_equal(ari(given$classification, batch), 1)
  expect_error(suppressMessages(predict(given, assays)), class = "mfabiclust_error_embedding")
})

test_that("a MultiAssayExperiment is matched by its map, and takes the results back", {
  skip_if_not_installed("MultiAssayExperiment")
  assays$rna <- assays$rna[60:7, ]
  patients <- data.frame(class = planted$class, row.names = samples)
  experiment <- as_multi_assay(assays, patients)
  fit <- auto_fit(experiment, G = 3)
  expect_equal(fit$sampleData, patients)
  expect_equal(fit$z, auto_fit(assays, G = 3)$z[samples, ])
  expect_equal(suppressMessages(predict(fit, experiment))$z, fit$z)

  expect_message(written <- addBiclusters(experiment, fit), "\"methylation\" and \"protein\"")
  expect_equal(as.integer(written$mfabiclust_cluster), unname(fit$classification))
  marked <- SummarizedExperiment::rowData(written[["rna"]])$mfabiclust_marker
  expect_equal(as.integer(marked[1:20]), rep(fit$classification[["s1"]], 20))
})

test_that("a list of containers gives its sample tables, and takes the results back", {
  skip_if_not_installed("SummarizedExperiment")
  table <- data.frame(class = factor(planted$class))
  containers <- list(
    rna = as_experiment(assays$rna[1:50, ], colData = table[1:50, , drop = FALSE]),
    methylation = as_experiment(assays$methylation[60:11, ], colData = table[60:11, , drop = FALSE])
  )
  fit <- auto_fit(containers, G = 3)
  expect_equal(fit$sampleData[samples, "class"], table$class)
  written <- addBiclusters(containers, fit)$methylation
  expect_equal(as.integer(written$mfabiclust_cluster), unname(fit$classification[samples[60:11]]))
  marked <- SummarizedExperiment::rowData(written)$mfabiclust_marker
  expect_equal(as.integer(marked[1:20]), rep(fit$classification[["s30"]], 20))
  expect_error(addBiclusters(assays[1:2], fit), "augment")
})

test_that("the clusters of miniACC differ in survival", {
  skip_if_not_installed("MultiAssayExperiment")
  skip_if_not_installed("survival")
  found <- new.env()
  utils::data("miniACC", package = "MultiAssayExperiment", envir = found)
  fit <- auto_fit(found$miniACC)
  patients <- fit$sampleData
  days <- with(patients, ifelse(vital_status == 1, days_to_death, days_to_last_followup))
  test <- survival::survdiff(survival::Surv(days, patients$vital_status) ~ fit$classification)
  expect_lt(stats::pchisq(test$chisq, fit$G - 1, lower.tail = FALSE), 0.01)
  expect_lt(ari(fit$classification, has_assays(fit$data, fit$recipe)[, "RPPAArray"]), 0.05)
})

test_that("assays that were bound by hand get a caution, and sorted genes do not", {
  sign <- function(...) caution_bound_assays(cbind(...))$message
  logged <- log2(assays$rna + 2)
  expect_warning(
    auto_fit(unname(cbind(assays$rna, assays$methylation)), G = 2), "several assays bound together",
    class = "mfabiclust_warning_bound_assays"
  )
  expect_match(sign(assays$methylation, logged), "from fractions to larger numbers")
  expect_match(sign(logged, noise_assay(60, 30)), "from positive numbers to numbers of both signs")
  expect_match(sign(logged, replace(logged, row(logged) < 10, NA)), "some samples lack starts")
  expect_null(sign(noise_assay(60, 500) + rep(seq(-2, 10, length.out = 500), each = 60)))
  expect_null(sign(replace(logged, seq(1, length(logged), by = 17), NA)))
})
