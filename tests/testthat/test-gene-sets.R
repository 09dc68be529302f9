set <- module_data()
fit <- module_fit(set)
genes <- function(index) paste0("gene", index)
sets <- list(first = genes(c(1:10, 40)), high = c(genes(25:28), "absent"), idle = genes(45:60))
expected <- geneSetEnrichment(fit, sets)

gmt_file <- function(lines, open = file, ending = "\n") {
  path <- withr::local_tempfile(fileext = ".gmt", .local_envir = parent.frame())
  connection <- open(path, "wb")
  writeLines(lines, connection, sep = ending, useBytes = TRUE)
  close(connection)
  path
}

gmt_lines <- paste(names(sets), "about", vapply(sets, paste, "", collapse = "\t"), sep = "\t")

test_that("each p-value is Fisher's, among the genes that could have been chosen", {
  modules <- geneModules(fit)
  markers <- clusterMarkers(fit, top = 6, direction = "up")
  chosen <- c(
    split(modules$name, paste("module", modules$module)),
    split(markers$name, paste("cluster", markers$cluster))
  )
  rows <- expected[expected$kind != "subtype", ]
  by_hand <- Map(function(item, set) {
    fisher.test(genes(1:60) %in% item, genes(1:60) %in% set, alternative = "greater")$p.value
  }, chosen[paste(rows$kind, rows$item)], sets[rows$set])
  expect_equal(log(rows$p), log(unlist(by_hand, use.names = FALSE)))
  expect_identical(expected$fdr, p.adjust(expected$p, "BH"))
  expect_equal(as.list(rows[1, c("kind", "item", "set", "overlap", "expected")]), list(
    kind = "module", item = "1", set = "first", overlap = 10, expected = 11 * 14 / 60
  ))
  expect_setequal(strsplit(rows$genes[1], ", ")[[1]], genes(1:10))
})

test_that("GMT files are read as they come", {
  untidy <- c(paste0("\ufeff", gmt_lines[1], "\tgene1\t\t"), "", gmt_lines[c(2, 2)], gmt_lines[3])
  weighted <- gsub("(gene[0-9]+)", "\\1,1.0", gmt_lines)
  for (path in list(
    gmt_file(gmt_lines), gmt_file(untidy, ending = "\r\n"), gmt_file(weighted),
    gmt_file(gmt_lines, gzfile), c(gmt_file(gmt_lines[1]), gmt_file(gmt_lines[-1]))
  )) {
    expect_identical(suppressMessages(geneSetEnrichment(fit, path)), expected)
  }
  expect_message(
    table <- geneSetEnrichment(fit, gmt_file(c(gmt_lines, "high\t\tgene3"))), "share the name"
  )
  expect_setequal(table$set, c(names(sets), "high 1"))
  expect_error(geneSetEnrichment(fit, gmt_file("a,b,c")), "Line 1", class = "mfabiclust_error_file")
  expect_error(geneSetEnrichment(fit, "gene1"), "does not exist", class = "mfabiclust_error_file")
})

test_that("sets match on labels too, where probes of one gene count once", {
  fit$labels <- c(rep(paste0("G", 1:7), each = 2), paste0("G", 15:55), rep(NA, 5))
  table <- geneSetEnrichment(fit, list(symbols = paste0("G", 1:5), ids = sets$first))
  table <- table[table$kind == "module" & table$item == "1", ]
  counts <- table[match(c("symbols", "ids"), table$set), c("overlap", "itemSize", "background")]
  expect_equal(unname(as.matrix(counts)), rbind(c(5, 7, 48), c(10, 14, 60)))
})

test_that("Ensembl versions and numeric IDs do not get in the way", {
  p_with <- function(names, members) {
    colnames(set$x) <- names
    geneSetEnrichment(module_fit(set), list(first = members))$p
  }
  first <- expected$p[expected$set == "first"]
  ensembl <- sprintf("ENSG%011d", 1:60)
  members <- c(1:10, 40)
  expect_equal(p_with(paste0(ensembl, ".4"), ensembl[members]), first)
  expect_equal(p_with(ensembl, paste0(ensembl[members], ".2")), first)
  expect_equal(p_with(paste0(1:60, "00000"), members * 1e5), first)
})

test_that("sets that match nothing get a message with both kinds of ID", {
  expect_message(table <- geneSetEnrichment(fit, list(a = c("TP53", "MYC"))), "TP53.*gene1")
  expect_identical(table, expected[0, ])
  expect_message(geneSetEnrichment(fit, c(sets, list(b = "other"))), "set \"b\"")
  expect_message(geneSetEnrichment(fit, list(a = NULL)), "set \"a\"")
})

test_that("sets of another form are refused", {
  expect_argument_error(geneSetEnrichment(fit), "is missing")
  expect_argument_error(geneSetEnrichment(fit, unname(sets)), "lacks a name for sets 1, 2 and 3")
  expect_argument_error(geneSetEnrichment(fit, list(a = list("x"))), "sets\\$a")
  expect_argument_error(geneSetEnrichment(fit, data.frame(set = "a", gene = "b")), "split")
  expect_argument_error(geneSetEnrichment(fit, sets, markers = 0), "`markers`")
  expect_error(geneSetEnrichment(held_fit(unname(set$x)), sets), "no names")
})

test_that("GMX files, files without descriptions and weighted genes give the same sets", {
  columns <- vapply(sets, function(set) c(set, character(16 - length(set))), character(16))
  gmx <- apply(rbind(names(sets), "na", columns), 1, paste, collapse = "\t")
  named_gmx <- withr::local_tempfile(fileext = ".gmx", lines = gmx)
  expect_identical(expect_silent(geneSetEnrichment(fit, named_gmx)), expected)
  expect_same <- function(given, note) {
    said <- capture_messages(table <- geneSetEnrichment(fit, given))
    expect_match(gsub("\\s+", " ", said), note, all = FALSE)
    expect_identical(table, expected)
  }
  expect_same(gmt_file(gmx), "read as GMX")
  expect_same(gmt_file(gmx[-2]), "in place of the description")
  expect_same(gmt_file(sub("about\t", "", gmt_lines)), "in place of the description")
  for (weight in c(",1", ",-2.5e-3", ":0.8", "|12", " (0.5)")) {
    weighted <- gsub("(gene[0-9]+)", paste0("\\1", weight), sub("about\t", "", gmt_lines))
    expect_same(gmt_file(weighted), "Weights")
  }
  expect_same(lapply(sets, toupper), "\"GENE1\" for \"gene1\"")
  weights <- lapply(sets, function(set) setNames(seq_along(set), set))
  expect_identical(geneSetEnrichment(fit, weights), expected)

  wide <- withr::local_tempfile(fileext = ".gmt")
  writeBin(iconv(paste(gmt_lines, collapse = "\r\n"), "UTF-8", "UTF-16", toRaw = TRUE)[[1]], wide)
  expect_identical(geneSetEnrichment(fit, wide), expected)
})

test_that("a description or a name is not taken for a gene or a weight", {
  colnames(set$x) <- c(1:58, "chr1:500", "chr1")
  sets <- read_gene_sets(gmt_file(c("a\t2\t7\t8", "9\t9\tchr1:500")), module_fit(set), NULL)
  expect_identical(sets, list(a = c("7", "8"), "9" = "chr1:500"))
})
