set <- module_data()
fit <- module_fit(set)
clinical <- clinical_data(set)

# The p-value of the function that a row's `test` names.
p_by_hand <- function(test, item, trait) {
  sides <- if (is.factor(item)) split(trait, item) else split(item, trait)
  suppressWarnings(switch(test,
    "Fisher's exact" = fisher.test(item, trait), "chi-squared" = chisq.test(item, trait),
    "Wilcoxon rank-sum" = wilcox.test(sides[[1]], sides[[2]]),
    "Kruskal-Wallis" = kruskal.test(sides),
    "Spearman" = cor.test(item, trait, method = "spearman")
  ))$p.value
}

test_that("every p-value is that of R's own test, with ties and missing values too", {
  tests <- character()
  for (sizes in list(c(40, 30), c(70, 50, 40))) {
    set <- module_data(sizes)
    fit <- module_fit(set)
    traits <- clinical_data(set)
    traits$gappy <- replace(traits$dose, 1:9, NA)
    traits$blanks <- replace(traits$stage, 5:12, " ")
    table <- traitAssociations(fit, traits)
    traits$blanks[5:12] <- NA
    items <- c(list(clustersall = factor(set$labels)), as.data.frame(moduleScores(fit)))
    rows <- table[table$kind != "subtype", ]
    expected <- Map(p_by_hand, rows$test, items[paste0(rows$kind, rows$item)], traits[rows$trait])
    expect_equal(log(rows$p), log(unlist(expected, use.names = FALSE)))
    expect_equal(rows$n, unname(colSums(!is.na(traits))[rows$trait]))
    expect_identical(table$fdr, p.adjust(table$p, "BH"))
    tests <- union(tests, rows$test)
  }
  expect_length(tests, 5)
})

test_that("effects have their textbook values, and name what the item goes with", {
  table <- traitAssociations(fit, clinical)
  second <- set$labels == 2
  stage <- association(table, "clusters", "stage")
  expect_identical(stage[c("cluster", "level", "evidence")], list(
    cluster = 2L, level = "III", evidence = "clear"
  ))
  expect_equal(stage$effect, 1)
  expect_match(stage$detail, "stage is III in 30 of 30 (100%), against 0 of 50 (0%)", fixed = TRUE)
  expect_equal(association(table, "clusters", "marker")$effect, abs(cor(second, clinical$marker)))
  dose <- association(table, "clusters", "dose")
  expect_equal(dose$effect, mean(sign(outer(clinical$dose[second], clinical$dose[!second], `-`))))
  expect_identical(dose$level, "lower")
  expect_equal(
    association(table, "module", "score", "1")$effect,
    cor(moduleScores(fit)[, 1], clinical$score, method = "spearman")
  )
  expect_identical(unique(table$evidence[table$trait %in% c("sex", "age")]), "none")
  expect_identical(favoured_classes(c(0, 9, 2, 1), c(30, 9, 2, 20)), 2:3)
  expect_identical(favoured_classes(c(0, 9, 1), c(30, 9, 1)), 2:3)
  expect_identical(favoured_classes(c(3, 9, 1), c(30, 9, 1)), 2L)
})

test_that("a large sparse table is simulated, repeatably and without moving the user's seed", {
  sites <- data.frame(site = withr::with_seed(1, sample(letters[1:14], 80, TRUE)))
  withr::local_seed(5)
  state <- .Random.seed
  row <- association(traitAssociations(fit, sites), "clusters", "site")
  expect_identical(.Random.seed, state)
  expect_identical(row$test, "Fisher's exact, simulated (B = 10000)")
  set.seed(1)
  expect_equal(row$p, fisher.test(set$labels, sites$site, simulate.p.value = TRUE, B = 1e4)$p.value)
})

test_that("survival gets log-rank tests and Cox's hazard ratios", {
  skip_if_not_installed("survival")
  outcome <- survival_times(set$labels == 2)
  outcome[1:4] <- NA
  sheet <- clinical["sex"]
  sheet$os <- outcome
  table <- traitAssociations(fit, sheet[80:1, ])
  row <- association(table, "clusters", "os")
  expect_equal(row$p, 1 - pchisq(survival::survdiff(outcome ~ set$labels)$chisq, 1))
  ratio <- function(model) unname(summary(model)$conf.int[, -2])
  expect_equal(c(row$effect, row$lower, row$upper), ratio(survival::coxph(outcome ~ set$labels)))
  expect_identical(row[c("n", "level")], list(n = 76L, level = "earlier"))

  model <- survival::coxph(outcome ~ scale(moduleScores(fit)[-(1:4), 1])[c(rep(NA, 4), 1:76)])
  row <- association(table, "module", "os", "1")
  expect_equal(c(row$effect, row$lower, row$upper), ratio(model))
  expect_equal(row$p, summary(model)$coefficients[, 5])
  expect_identical(traitAssociations(fit, outcome)$p, table$p[table$trait == "os"])
})

test_that("survival with little to go by is marked or set aside", {
  skip_if_not_installed("survival")
  few <- survival::Surv(1:80, seq_len(80) %in% which(set$labels == 2)[1:6])
  row <- association(traitAssociations(fit, few), "clusters", "survival")
  expect_match(row$caution, "few events")
  expect_match(row$detail, "not estimable")
  expect_identical(row$evidence, "tentative")
  odd <- list(none = survival::Surv(1:80, rep(0, 80)), late = survival::Surv(0:79, 1:80, few[, 2]))
  expect_message(table <- traitAssociations(fit, odd), "without events.*none")
  expect_identical(attr(table, "setAside")$trait, c("none", "late"))
  expect_identical(nrow(table), 0L)
})

test_that("about 5% of shuffled traits pass, skewed and unbalanced ones too", {
  withr::local_seed(1)
  traits <- list(rlnorm(80, 0, 2), c(rexp(25), rep(0, 55)), 1:80 <= 12, rep(1:3, c(60, 15, 5)))
  shuffled <- lapply(rep(traits, 100), sample)
  table <- traitAssociations(fit, shuffled)
  expect_gt(mean(table$p < 0.05), 0.03)
  expect_lt(mean(table$p < 0.05), 0.065)
  expect_false(any(table$evidence == "clear"))
})

test_that("other traits' findings do not make a clear one of an unrelated trait's best test", {
  table <- data.frame(trait = rep(c("a", "b"), each = 20), caution = NA)
  table$p <- c(rep(1e-6, 20), 0.01, 2:20 / 20)
  table$fdr <- p.adjust(table$p, "BH")
  expect_identical(weigh_evidence(table), rep(c("clear", "tentative", "none"), c(20, 1, 19)))
})

test_that("a fit with nothing to test gives no rows, and says so", {
  noise <- held_fit(withr::with_seed(2, matrix(rnorm(90), 30)), q = 1)
  expect_message(table <- traitAssociations(noise, 1:30), "nothing is tested")
  expect_named(table, names(traitAssociations(fit, clinical)))
  expect_identical(nrow(table), 0L)
  half <- list(half = replace(clinical$dose, set$labels == 1, NA))
  expect_message(table <- traitAssociations(fit, half), "Some tests of trait \"half\"")
  expect_false("clusters" %in% table$kind)
})
