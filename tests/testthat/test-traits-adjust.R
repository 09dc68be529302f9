set <- module_data(c(70, 50))
fit <- module_fit(set)
second <- set$labels == 2
score <- unname(moduleScores(fit)[, 1])
tested <- function(...) suppressMessages(traitAssociations(fit, ...))
scores_of <- function(x) qnorm(rank(x) / (length(x) + 1))
score_p <- function(a, b) anova(a, b, test = "Chisq", scale = sigma(a)^2)[2, "Pr(>Chi)"]

# The site and the age go with the clusters. The other traits follow those two, and no cluster.
sheet <- withr::with_seed(1, {
  site <- ifelse(runif(120) < ifelse(second, 0.8, 0.2), "north", "south")
  age <- rnorm(120, 55 + 12 * second, 6)
  data.frame(
    site, age,
    drug = ifelse(runif(120) < ifelse(site == "north", 0.85, 0.15), "new", "old"),
    grade = sample(c("a", "b", "c"), 120, TRUE), delay = rnorm(120, 3 * (site == "north")),
    frail = age + rnorm(120, sd = 5) > 60, pressure = exp(age / 10 + rnorm(120, sd = 0.3)),
    dose = rnorm(120, 2 * second + (site == "north"))
  )
})
curve <- poly(scores_of(sheet$age), 4)

test_that("what follows a confounder alone is no finding once that is allowed for", {
  follow <- c("drug", "delay", "frail", "pressure")
  clear <- function(table) table$trait[table$kind == "clusters" & table$evidence == "clear"]
  expect_setequal(clear(tested(sheet[c(follow, "dose")])), c(follow, "dose"))
  table <- tested(sheet, adjust = c("site", "age"))
  expect_identical(clear(table), "dose")
  expect_false(any(c("site", "age") %in% table$trait))
  expect_match(association(table, "clusters", "dose")$detail, "higher.*allowing for site and age")
})

test_that("tests in strata are those of mantelhaen.test() and anova()", {
  sheet$rare <- seq_len(120) %% 15 == 0
  sheet$even <- seq_len(120) %% 2 == 0
  table <- tested(sheet, adjust = "site")
  p <- function(trait, kind = "clusters") association(table, kind, trait)$p
  with(sheet, {
    expect_equal(p("even"), mantelhaen.test(second, even, site, correct = FALSE)$p.value)
    expect_equal(p("grade"), mantelhaen.test(second, grade, site)$p.value)
    expect_equal(p("rare"), mantelhaen.test(second, rare, site, exact = TRUE)$p.value)
    y <- ave(delay, site, FUN = scores_of)
    expect_equal(p("delay"), score_p(lm(y ~ site), lm(y ~ site + second)))
    x <- ave(score, site, FUN = scores_of)
    row <- association(table, "module", "delay", "1")
    expect_equal(row$p, score_p(lm(y ~ site), lm(y ~ site + x)))
    expect_equal(row$effect, cor(resid(lm(y ~ site)), resid(lm(x ~ site))))
    expect_equal(
      association(table, "module", "grade", "1")$p, score_p(lm(x ~ site), lm(x ~ site + grade))
    )
  })
})

test_that("tests with a measured covariate are those of lm() and glm()", {
  table <- tested(sheet, adjust = "age")
  y <- scores_of(sheet$pressure)
  expect_equal(
    association(table, "clusters", "pressure")$p, score_p(lm(y ~ curve), lm(y ~ curve + second))
  )
  for (y in list(sheet$frail, sheet$drug == "new")) {
    models <- list(glm(y ~ curve, binomial), glm(y ~ curve + second, binomial))
    logistic <- anova(models[[1]], models[[2]], test = "Rao")[2, "Pr(>Chi)"]
    expect_equal(
      association(tested(y, adjust = sheet$age), "clusters", "trait")$p,
      max(logistic, score_p(lm(y ~ curve), lm(y ~ curve + second)))
    )
  }
})

test_that("classes that never meet in a stratum give the sum of the strata's own statistics", {
  counts <- array(0, c(4, 2, 2))
  counts[1:2, , 1] <- c(20, 5, 8, 15)
  counts[3:4, , 2] <- c(12, 9, 10, 14)
  own <- function(part) chisq.test(part, correct = FALSE)$statistic * (1 - 1 / sum(part))
  statistic <- unname(own(counts[1:2, , 1]) + own(counts[3:4, , 2]))
  expect_equal(mantel_haenszel_p(counts), pchisq(statistic, 2, lower.tail = FALSE))
})

test_that("the direction is that within the strata, even where the plain one is the opposite", {
  value <- withr::with_seed(2, rnorm(120, 10 * (sheet$site == "north") - 2 * second))
  expect_identical(association(tested(value), "clusters", "trait")$level, "higher")
  row <- association(tested(value, adjust = sheet$site), "clusters", "trait")
  expect_identical(row[c("level", "evidence")], list(level = "lower", evidence = "clear"))
})

test_that("survival is stratified by classes, and has measured covariates in Cox's model", {
  skip_if_not_installed("survival")
  strata <- survival::strata
  os <- survival_times(sheet$site == "north")
  site <- sheet$site
  table <- tested(os, adjust = site)
  row <- association(table, "clusters", "survival")
  log_rank <- survival::survdiff(os ~ second + strata(site))
  expect_equal(row$p, pchisq(log_rank$chisq, 1, lower.tail = FALSE))
  expect_equal(log(row$effect), unname(coef(survival::coxph(os ~ second + strata(site)))))
  model <- summary(survival::coxph(os ~ score + strata(site)))
  expect_equal(association(table, "module", "survival", "1")$p, model$coefficients[, 5])

  bends <- poly(scores_of(sheet$age), round(sum(os[, 2])^(1 / 3)) - 1)
  start <- c(0, coef(survival::coxph(os ~ bends)))
  statistic <- survival::coxph(os ~ second + bends, init = start)$score
  row <- association(tested(os, adjust = sheet$age), "clusters", "survival")
  expect_equal(row$p, pchisq(statistic, 1, lower.tail = FALSE))
})

test_that("covariates come in every form that traits do, and are read as they are", {
  expected <- tested(sheet["dose"], adjust = sheet["site"])
  ids <- rownames(set$x)
  typed <- replace(sheet$site, 1:9, toupper(sheet$site[1:9]))
  for (adjust in list(sheet$site, rev(setNames(typed, ids)), data.frame(ids, typed)[120:1, ])) {
    expect_equal(tested(sheet["dose"], adjust = adjust)$p, expected$p)
  }
  fit$sampleData <- sheet
  expect_identical(traitAssociations(fit, "dose", adjust = "site"), expected)
  gappy <- replace(sheet$site, 1:7, "unknown")
  expect_message(table <- traitAssociations(fit, "dose", adjust = gappy), "Left out 7 samples")
  expect_identical(unique(table$n), 113L)

  expect_argument_error(tested(sheet, adjust = "Site"), "`adjust` names column \"Site\"")
  expect_argument_error(tested(sheet, adjust = paste0("z", 1:120)), "holds identifiers")
  expect_message(table <- traitAssociations(fit, "dose", adjust = second), "nothing to compare")
  expect_false("clusters" %in% table$kind)
})

test_that("a nested subtype is tested within its holder, and the report tells a finding once", {
  planted <- nested_subtypes()
  nested <- auto_fit(planted$x)
  at <- matching_subtypes(subtypes(nested)$samples, planted$members)
  inside <- planted$members[, "parent"]
  child <- planted$members[, "child"]
  traits <- data.frame(inherited = xor(inside, 1:120 %% 11 == 0), own = xor(child, 1:120 == 30))
  table <- traitAssociations(nested, traits)
  for (name in names(traits)) {
    row <- association(table, "subtype", name, at[2])
    expect_identical(row[c("evidence", "within")], list(evidence = "clear", within = at[1]))
    expect_equal(row$pWithin, fisher.test(child[inside], traits[inside, name])$p.value)
  }
  read <- read_traits(nested, traits, NULL)
  results <- report_results(nested, geneModules(nested), read, NULL, NULL)
  told <- meaning_columns(nested, results, "subtype", at[1:2])[["Goes with"]]
  expect_match(told[[1]], "inherited: TRUE")
  expect_identical(told[[2]], "own: TRUE")
})
