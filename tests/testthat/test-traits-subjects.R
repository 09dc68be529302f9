# Four samples of each of 24 patients, who differ in all their genes.
patient <- rep(sprintf("P%02d", 1:24), each = 4)
first <- !duplicated(patient)
each_sample <- function(values) rep(values, each = 4)
patient_fit <- function(labels) {
  withr::local_seed(1)
  x <- matrix(rnorm(96 * 30), 96, dimnames = list(paste0("s", 1:96), paste0("g", 1:30)))
  x[, 1:12] <- x[, 1:12] + each_sample(rnorm(24, sd = 2)) + rnorm(96, sd = 0.5)
  held_fit(x, labels)
}
groups <- rep(1:2, each = 12)
whole <- patient_fit(each_sample(groups))
labels <- withr::with_seed(2, 1 + (runif(96) < each_sample(ifelse(groups == 2, 0.8, 0.2))))
split <- patient_fit(labels)
tested <- function(fit, ...) suppressMessages(traitAssociations(fit, ..., subject = patient))
by_patient <- function(values) c(tapply(values, patient, mean))
treated <- xor(groups == 2, 1:24 %in% c(1, 13))
age <- withr::with_seed(3, rnorm(24, 50 + 15 * groups, 5))

test_that("a patient counts once, with a group, a mean score or a share", {
  traits <- data.frame(treated = each_sample(treated), age = each_sample(age))
  table <- tested(whole, traits)
  row <- association(table, "clusters", "treated")
  expect_equal(row$p, fisher.test(groups, treated)$p.value)
  expect_identical(row[c("test", "n")], list(test = "Fisher's exact, by subject", n = 24L))
  expect_equal(association(table, "clusters", "age")$p, wilcox.test(age ~ groups)$p.value)
  expect_equal(
    association(table, "module", "age", "1")$p,
    cor.test(by_patient(moduleScores(whole)[, 1]), age, method = "spearman")$p.value
  )
  row <- association(tested(split, traits), "clusters", "treated")
  expect_equal(row$p, wilcox.test(by_patient(labels == 2) ~ treated, exact = FALSE)$p.value)
  expect_identical(row[c("cluster", "level", "evidence")], list(
    cluster = 2L, level = "TRUE", evidence = "clear"
  ))

  three <- replace(labels, seq(1, 96, 5), 3)
  each <- vapply(1:3, function(k) {
    wilcox.test(by_patient(three == k) ~ treated, exact = FALSE)$p.value
  }, 0)
  row <- association(tested(patient_fit(three), traits), "clusters", "treated")
  expect_equal(row$p, 3 * min(each))
})

test_that("each death counts once, in the tests and in the curves", {
  skip_if_not_installed("survival")
  os <- survival_times(groups == 2)
  repeated <- os[each_sample(1:24)]
  row <- association(tested(whole, repeated), "clusters", "survival")
  expect_equal(row$p, pchisq(survival::survdiff(os ~ groups)$chisq, 1, lower.tail = FALSE))
  model <- survival::coxph(os ~ by_patient(labels == 2))
  row <- association(tested(split, repeated), "clusters", "survival")
  expect_equal(row$p, summary(model)$sctest[["pvalue"]])
  layout <- survival_figure(whole, repeated, call = NULL, subject = patient)$layout
  expect_identical(layout$at_risk[, 1], c(12L, 12L))
})

test_that("a covariate that varies within patients enters as their means", {
  depth <- withr::with_seed(4, rnorm(96))
  scores <- function(x) qnorm(rank(x) / 25)
  without <- lm(scores(age) ~ poly(scores(by_patient(depth)), 2))
  with_groups <- update(without, . ~ . + groups)
  by_hand <- anova(without, with_groups, scale = sigma(without)^2, test = "Chisq")
  row <- association(tested(whole, each_sample(age), adjust = depth), "clusters", "trait")
  expect_equal(row$p, by_hand[2, "Pr(>Chi)"])
})

test_that("a trait that varies within patients is tested within them", {
  # It is far higher in the patients of cluster 2, and lower in that cluster within each patient.
  value <- withr::with_seed(5, rnorm(96, 8 * each_sample(groups) - 2 * labels))
  expect_message(table <- traitAssociations(split, value, subject = patient), "within subjects")
  row <- association(table, "clusters", "trait")
  mixed <- by_patient(labels)[patient] %% 1 != 0
  y <- qnorm(rank(value[mixed]) / (sum(mixed) + 1))
  without <- lm(y ~ patient[mixed])
  with <- lm(y ~ patient[mixed] + labels[mixed])
  expect_equal(row$p, anova(without, with, scale = sigma(without)^2, test = "Chisq")[2, "Pr(>Chi)"])
  expect_identical(row[c("level", "evidence")], list(level = "lower", evidence = "clear"))
  expect_false("clusters" %in% tested(whole, value)$kind)
})

test_that("replicates within a patient do not pass for more evidence", {
  visit <- rep(c("before", "after"), each = 2, length.out = 96)
  unit <- rep(1:48, each = 2)
  copied <- withr::with_seed(6, 1 + (runif(48) < c(0.35, 0.65)))[unit]
  row <- association(tested(patient_fit(copied), visit), "clusters", "trait")
  means <- matrix(copied[!duplicated(unit)], 2)
  expect_equal(row$p, t.test(means[1, ], means[2, ], paired = TRUE)$p.value)
  expect_gt(row$p, mantelhaen.test(copied, visit, patient, correct = FALSE)$p.value)
})

test_that("a slip in one patient does not cost a trait its test between patients", {
  slipped <- replace(each_sample(age), 2, 20)
  expect_message(table <- traitAssociations(whole, slipped, subject = patient), "first value")
  expect_equal(association(table, "clusters", "trait")$p, wilcox.test(age ~ groups)$p.value)
})

test_that("coins tossed for each patient pass about 5% of their tests", {
  coins <- withr::with_seed(7, replicate(150, each_sample(sample(rep(0:1, 12))), simplify = FALSE))
  expect_gt(mean(traitAssociations(whole, coins)$p < 0.05), 0.2)
  for (fit in list(whole, split)) {
    table <- tested(fit, coins)
    expect_lt(abs(mean(table$p < 0.05) - 0.045), 0.03)
    expect_false(any(table$evidence == "clear"))
  }
})

test_that("signs of repeats are told, and then no evidence is clear", {
  traits <- data.frame(treated = each_sample(treated))
  expect_doubt <- function(fit, traits) {
    suppressMessages(expect_message(
      table <- traitAssociations(fit, traits), "`subject`",
      class = "mfabiclust_message_repeats"
    ))
    expect_identical(association(table, "clusters", "treated")$evidence, "tentative")
    table <- suppressMessages(traitAssociations(fit, traits, subject = FALSE))
    expect_identical(association(table, "clusters", "treated")$evidence, "clear")
  }
  expect_doubt(whole, cbind(traits, who = patient))
  expect_doubt(whole, cbind(traits, Donor.ID = each_sample(1:24)))
  expect_doubt(whole, cbind(traits, characteristics_ch1 = paste("individual:", patient)))
  expect_doubt(replace(whole, "sampleData", list(data.frame(mouse = patient))), traits)
  expect_doubt(replace(whole, "cautions", list(caution("replicates", "Near copies."))), traits)
  barcoded <- whole
  rownames(barcoded$data) <- paste0("TCGA-AB-1", patient, "-0", 1:4, "A")
  expect_doubt(barcoded, traits)

  classes <- cbind(traits, case = c("yes", "no"), plate = paste0("P", 1:12))
  expect_false(anyNA(match("clear", expect_silent(traitAssociations(whole, classes))$evidence)))
  once <- data.frame(patient, treated = replace(traits$treated, !first, NA))
  table <- suppressMessages(traitAssociations(whole, once))
  expect_identical(association(table, "clusters", "treated")$evidence, "clear")
  expect_argument_error(traitAssociations(whole, traits, subject = once), "one patient, donor")
})
