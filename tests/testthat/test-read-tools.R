study <- counted_study()
counts <- study$counts
clean <- auto_fit(t(counts))
genes <- nrow(counts)
positions <- data.frame(Start = 1e6 + 5000 * seq_len(genes), Length = 500 + 7 * seq_len(genes))
positions$End <- positions$Start + positions$Length

# Tallies that take ten times as many reads in one half of the libraries as in the other.
tallies <- function(names) {
  lost <- round(outer(1 / seq_along(names), colSums(counts) * c(0.1, 1)[study$half]))
  `rownames<-`(lost, names)
}

test_that("the counts without extras give the planted classes, and no caution", {
  expect_identical(ari(clean$classification, study$class), 1)
  expect_identical(nrow(clean$cautions), 0L)
})

test_that("each tool's tallies are set aside by name, in new samples too", {
  tools <- list(
    htseq = c("__no_feature", "__ambiguous", "__too_low_aQual", "__alignment_not_unique"),
    mangled = make.names(c("__no_feature", "__not_aligned")),
    old_htseq = c("no_feature", "ambiguous"),
    star = c("N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous"),
    dexseq = c("_ambiguous", "_empty", "_lowaqual", "_notaligned"),
    feature_counts = c("Unassigned_NoFeatures", "Unassigned_MappingQuality")
  )
  for (names in tools) {
    x <- t(rbind(tallies(names), counts))
    expect_warning(fit <- auto_fit(x), names[2], class = "mfabiclust_warning_tallies")
    expect_same_clusters(fit, clean)
    expect_identical(fit$cautions$kind, "tallies")
  }
  expect_warning(placed <- predict(fit, x), class = "mfabiclust_warning_tallies")
  expect_equal(placed$z, fit$z)
})

test_that("tallies are found in sparse matrices and containers", {
  for (package in c("Matrix", "edgeR")) skip_if_not_installed(package)
  full <- rbind(counts, tallies("__no_feature"))
  for (x in list(Matrix::Matrix(t(full), sparse = TRUE), edgeR::DGEList(full))) {
    expect_warning(fit <- auto_fit(x), "no_feature")
    expect_same_clusters(fit, clean)
  }
})

test_that("a variable that is asked for, or could belong to a small table, is no tally", {
  x <- t(rbind(counts, tallies("__no_feature")))
  fit <- quietly(auto_fit(x, features = c(rownames(counts)[1:90], "__no_feature")))
  expect_true("__no_feature" %in% colnames(fit$data))
  expect_identical(auto_fit(stats::setNames(iris[1:4], c("a", "ambiguous", "empty", "d")))$d, 4L)
})

test_that("lengths and positions are not taken for samples", {
  x <- t(cbind(as.matrix(positions), counts))
  for (form in list(x, as.data.frame(x), data.frame(sample = rownames(x), x, row.names = NULL))) {
    expect_warning(
      fit <- suppressMessages(auto_fit(form)), '"Start", "Length" and "End"',
      class = "mfabiclust_warning_annotation"
    )
    expect_same_clusters(fit, clean)
  }
  skip_if_not_installed("edgeR")
  fit <- quietly(auto_fit(edgeR::DGEList(cbind(Length = positions$Length, counts))))
  expect_same_clusters(fit, clean)
  expect_identical(rownames(fit$sampleData), colnames(counts))
})

test_that("a spreadsheet's totals are set aside on either side, but not a variable of that name", {
  x <- t(counts)
  expect_warning(fit <- auto_fit(cbind(x, Total = rowSums(x))), "Total")
  expect_same_clusters(fit, clean)
  expect_warning(fit <- auto_fit(rbind(x, Total = colSums(x))), "Total")
  expect_same_clusters(fit, clean)
  expect_true("Total" %in% colnames(auto_fit(cbind(x, Total = x[, 1] + 1:48))$data))
})

test_that("samples may be called Start, End or GC", {
  x <- `rownames<-`(t(counts), c("Start", "End", "GC", colnames(counts)[-(1:3)]))
  expect_identical(expect_silent(auto_fit(x))$n, 48L)
})

test_that("a table with genes in rows and columns about them is read the right way round", {
  ids <- rownames(counts)
  symbols <- paste0("SYM", seq_len(genes) %/% 2)
  frame <- function(..., values = counts) data.frame(..., values, row.names = NULL)
  with_tallies <- rbind(counts, tallies(c("__no_feature", "__ambiguous")))
  tables <- list(
    feature_counts = frame(Geneid = ids, Chr = "chr1;chr1", positions, Strand = "+;+"),
    only_length = cbind(Length = positions$Length, counts),
    htseq = frame(V1 = rownames(with_tallies), values = with_tallies),
    salmon = frame(gene_id = ids, gene_name = symbols),
    gct = frame(Name = ids, Description = symbols),
    symbols_first = frame(Hugo_Symbol = symbols, ensembl_gene_id = ids, notes = "none")
  )
  for (table in tables) {
    expect_message(fit <- suppressWarnings(auto_fit(table)), "genes in rows, so 48 columns")
    expect_same_clusters(fit, clean)
    expect_equal(quietly(predict(fit, table))$z, fit$z)
  }
  expect_identical(fit$labels, symbols)
  expect_equal(quietly(predict(fit, table[1:4]))$z, fit$z[1, , drop = FALSE])
  for (augmented in quietly(list(augment(fit, table), augment(fit, newdata = table)))) {
    expect_identical(as.integer(augmented$.cluster), unname(fit$classification))
  }
  expect_data_error(auto_fit(as.data.frame(t(table))), "transposed with its text columns")
})

test_that("a misread sample in such a table is an error, not an annotation", {
  table <- data.frame(Geneid = rownames(counts), positions, counts, row.names = NULL)
  table$lib07[5] <- "n/a"
  expect_data_error(auto_fit(table), "stray text.*ENSG00000000005.*lib07")
})

test_that("a table of samples is not turned for the names of its columns", {
  fish <- data.frame(id = paste0("fish", 1:150), Length = iris[[1]], Width = iris[[2]], iris[1:4])
  fish <- cbind(fish, log(iris[1:3]))
  expect_identical(quietly(auto_fit(fish, G = 2))$n, 150L)
  expect_data_error(quietly(auto_fit(cbind(fish, Gene = c("KRAS", "TP53")))), "Gene")
})

test_that("the advice for a text column works in the function that gave it", {
  advice <- function(code) conditionMessage(expect_error(code, class = "mfabiclust_error_data"))
  expect_match(advice(mfabiclust(iris)), "`class`")
  expect_false(grepl("`class`", advice(filterFeatures(iris, 2))))
  expect_false(grepl("`class`", advice(auto_fit(iris))))
  expect_match(advice(auto_fit(iris)), "`adjust`")
  expect_identical(quietly(auto_fit(iris, adjust = "Species"))$d, 4L)
})

test_that("featureCounts' list gives its counts", {
  result <- list(
    counts = counts, annotation = cbind(GeneID = rownames(counts), positions),
    targets = colnames(counts), stat = data.frame(Status = "Assigned")
  )
  expect_message(fit <- auto_fit(result), "result of featureCounts")
  expect_same_clusters(fit, clean)
  expect_identical(quietly(augment(fit, result)), augment(clean, t(counts)))
  expect_equal(quietly(predict(fit, result))$z, fit$z)
})

test_that("tximport's list gives its counts, corrected for lengths that differ by sample", {
  # Half of the libraries use longer isoforms of a third of the genes, and so have more reads.
  stretch <- 1 + 7 * outer(seq_len(genes) > 400, study$half == 2)
  lengths <- positions$Length * stretch
  imported <- list(
    abundance = 1e6 * proportions(counts / positions$Length, 2), counts = counts * stretch * 0.99,
    length = lengths, countsFromAbundance = "no"
  )
  expect_lt(ari(auto_fit(t(imported$counts), G = 2)$classification, study$class), 0.1)
  expect_message(fit <- auto_fit(imported), "result of tximport")
  expect_identical(ari(fit$classification, study$class), 1)

  scaled <- replace(imported, c("counts", "countsFromAbundance"), list(counts, "lengthScaledTPM"))
  expect_same_clusters(quietly(auto_fit(scaled)), clean)
  abundance <- quietly(auto_fit(imported, assay = "abundance"))
  expect_same_clusters(abundance, quietly(auto_fit(t(imported$abundance))))
  expect_equal(quietly(predict(abundance, imported))$z, abundance$z)
  expect_argument_error(auto_fit(imported, assay = "length"), "abundance")
})
