planted <- planted_classes()
fit <- auto_fit(planted$x, features = 100)
found <- subtypes(fit)
smallest <- which(colSums(found$samples == (planted$class == 3)) == 60)

test_that("each subtype is tested against the other samples", {
  traits <- data.frame(mutant = planted$class == 3, age = withr::with_seed(1, rnorm(60)))
  table <- traitAssociations(fit, traits)
  for (k in found$table$subtype) {
    inside <- found$samples[, k]
    p <- function(trait) association(table, "subtype", trait, k)$p
    expect_equal(log(p("mutant")), log(fisher.test(inside, traits$mutant)$p.value))
    expect_equal(p("age"), wilcox.test(traits$age ~ inside)$p.value)
  }
  expect_identical(association(table, "subtype", "mutant", smallest)$level, "TRUE")
})

test_that("a subtype has its own curves and hazard ratio", {
  skip_if_not_installed("survival")
  outcome <- survival_times(planted$class == 3)
  row <- association(traitAssociations(fit, outcome), "subtype", "survival", smallest)
  expect_equal(log(row$effect), unname(coef(survival::coxph(outcome ~ found$samples[, smallest]))))
  layout <- survival_figure(fit, outcome, smallest, NULL)$layout
  expect_identical(layout$labels, c("Others", paste("Subtype", smallest)))
  expect_identical(layout$at_risk[, 1], c(44L, 16L))
})

test_that("markers and subtypes are drawn from all measured genes, and modules from the model's", {
  table <- geneSetEnrichment(fit, list(third = paste0("g", 41:60)))
  expect_identical(table$background, ifelse(table$kind == "module", 100L, 300L))
  genes <- found$genes$index[found$genes$subtype == smallest]
  expect_equal(
    log(table$p[table$kind == "subtype" & table$item == smallest]),
    log(fisher.test(1:300 %in% genes, 1:300 %in% 41:60, alternative = "greater")$p.value)
  )
})

test_that("of several assays, sets match bare names, among the assays that have their genes", {
  mirna <- `colnames<-`(planted_classes(p = 100, seed = 2)$x, paste0("mir", 1:100))
  joint <- auto_fit(list(rna = planted$x, mirna = mirna), labels = list(rna = paste0("G", 1:300)))
  sets <- list(ids = paste0("g", 41:60), full = paste0("rna:g", 41:60), labels = paste0("G", 41:60))
  table <- geneSetEnrichment(joint, sets)
  expect_identical(unique(table$background[table$kind != "module"]), 300L)
  expect_identical(c(tapply(table$overlap, table$set, max)), c(full = 20L, ids = 20L, labels = 20L))
})
