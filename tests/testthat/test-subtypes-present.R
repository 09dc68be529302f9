set <- nested_subtypes()
fit <- auto_fit(set$x, features = 210)
found <- subtypes(fit)

summary_lines <- function(fit, ...) {
  withr::with_options(list(width = 80), utils::capture.output(summary(fit, ...)))
}

test_that("one cluster is never all that is said when there is a distinct subtype", {
  single <- update(fit, G = 1, verbose = FALSE)
  expect_identical(subtypes(single), found)
  lines <- summary_lines(single)
  expect_match(lines[1], "^1 cluster, 3 supported subtypes")
  rows <- lines[grep("^Subtype ", lines) + 1:4]
  expect_identical(grepl("distinct", rows), c(TRUE, TRUE, TRUE, FALSE))
  expect_output(print(single), "Subtypes: 3 supported")
  listed <- function(...) {
    lines <- summary_lines(fit, ...)
    grep("^Module ", lines) - grep("^Gradient ", lines) - 2L
  }
  expect_identical(listed(), 3L)
  expect_identical(listed(all = TRUE), nrow(found$table) - 3L)
})

test_that("a summary opens with the cautions, shows labels, and still fits on a screen", {
  fit$cautions <- data.frame(kind = "doubt", message = paste(1:9, strrep("A long doubt. ", 15)))
  fit$labels <- paste0("symbol", 1:500)
  lines <- summary_lines(fit)
  expect_lte(length(lines), 40)
  expect_lte(max(nchar(lines)), 80)
  expect_lt(grep("^Caution: 1", lines), grep("^Data:", lines))
  expect_match(lines, "and 6 more cautions", all = FALSE)
  expect_match(lines, paste0("  symbol", found$genes$index[1]), all = FALSE)
  expect_no_match(lines, "g[0-9]+,")
  expect_length(grep("^Caution", summary_lines(fit, all = TRUE)), 9)
})

test_that("the tidiers give the subtypes, their genes and their samples", {
  table <- tidy(fit, "subtypes")
  expect_identical(table[names(found$table)], found$table)
  expect_identical(table$rows[[2]], names(which(found$samples[, 2])))
  expect_identical(table$columns[[2]], found$genes$name[found$genes$subtype == 2])
  expect_identical(tidy(fit, "subtypeGenes"), found$genes)
  long <- tidy(fit, "subtypeSamples")
  expect_identical(long$score, found$scores[cbind(long$index, long$subtype)])
  expect_identical(long$member, found$samples[cbind(long$index, long$subtype)])

  sheet <- augment(fit, data.frame(id = c("s120", "s1")))
  expect_identical(sheet$.subtype1, unname(found$samples[c(120, 1), 1]))
  expect_identical(augment(fit, newdata = set$x)$.subtype3, unname(found$samples[, 3]))
})

test_that("a container gets the members, and genes that the model does not have", {
  skip_if_not_installed("Biobase")
  filled <- addBiclusters(Biobase::ExpressionSet(t(set$x)[500:1, 120:1]), fit)
  expect_identical(filled$mfabiclust_subtype2, unname(found$samples[120:1, 2]))
  child <- matching_subtypes(found$samples, set$members)[2]
  features <- Biobase::fData(filled)[colnames(set$x)[set$genes[[2]]], ]
  expect_true(anyNA(features$mfabiclust_group1))
  expect_identical(as.integer(features$mfabiclust_subtype), rep(child, 15))
  expect_identical(features$mfabiclust_subtypeAuc > 0.5, rep(c(TRUE, FALSE), c(10, 5)))
  refilled <- suppressMessages(addBiclusters(filled, blocks_fit(set$x[, 1:6], G = 2)))
  expect_no_match(c(Biobase::varLabels(refilled), Biobase::fvarLabels(refilled)), "subtype")
})
