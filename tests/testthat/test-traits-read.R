set <- module_data()
fit <- module_fit(set)
clinical <- clinical_data(set)
expected <- traitAssociations(fit, clinical)
quietly <- function(...) suppressMessages(traitAssociations(...))

test_that("traits meet the samples by ID, in every form", {
  shuffled <- clinical[withr::with_seed(1, sample(80)), ]
  with_ids <- data.frame(sample = rownames(shuffled), shuffled, row.names = NULL)
  named <- lapply(shuffled, stats::setNames, rownames(shuffled))
  for (traits in list(shuffled, with_ids, named, as.list(clinical))) {
    expect_equal(quietly(fit, traits), expected, ignore_attr = "setAside")
  }
  expect_identical(quietly(fit, named$stage)$p, expected$p[expected$trait == "stage"])
  expect_identical(unique(quietly(fit, shuffled[1:60, ])$n), 60L)

  strangers <- `rownames<-`(clinical, paste0("other", 1:80))
  expect_error(traitAssociations(fit, strangers), "match none", class = "mfabiclust_error_data")
  expect_error(traitAssociations(fit, 1:7), "has 7 observations")
  expect_argument_error(traitAssociations(fit, mean), "`traits` must be")
})

test_that("a fit's own sample data is the default, and its columns can be named", {
  expect_argument_error(traitAssociations(fit), "remembers no columns")
  fit$sampleData <- clinical
  expect_identical(traitAssociations(fit), expected)
  expect_setequal(traitAssociations(fit, c("sex", "age"))$trait, c("sex", "age"))
  expect_argument_error(traitAssociations(fit, "Sex"), "column \"Sex\"")
})

test_that("identifiers, constants and dates are set aside by name", {
  days <- as.Date("2001-01-01") + rep(1:20, 4) * 40
  withr::local_locale(c(LC_TIME = "C"))
  texts <- c("%m/%d/%Y", "%Y-%m-%d", "%d.%m.%y", "%d-%b-%Y", "%B %d, %Y", "%Y-%m-%dT10:30")
  dates <- c(lapply(texts, format, x = days), list(days, factor(days), as.POSIXct(days)))
  names(dates) <- paste0("visit", seq_along(dates))
  others <- list(
    birth_date = as.numeric(format(days, "%Y%m%d")), code = sprintf("%04d", 1:80 * 7),
    barcode = paste0("BC", 1:80), patient_id = 1:80 + 500, site = c(NA, rep("A", 79)),
    unknown = rep(NA, 80), notes = as.list(1:80), update = clinical$sex, order = 1:80
  )
  expect_message(table <- traitAssociations(fit, c(dates, others)), "constants: \"site\"")
  expect_identical(attr(table, "setAside")$reason, rep(
    c("dates", "identifiers", "constants", "no values", "neither numbers nor classes"),
    c(10, 3, 1, 1, 1)
  ))
  expect_setequal(table$trait, c("update", "order"))
})

test_that("each kind of column gets the test that suits it", {
  traits <- list(
    batch = ifelse(set$labels == 2, 2, rep(c(1, 3), 40)),
    grade = ordered(clinical$stage),
    text = replace(as.character(clinical$age), 1:3, c("[Not Available]", ">89", ">89")),
    wait = as.difftime(replace(clinical$dose, 1, Inf), units = "days")
  )
  table <- traitAssociations(fit, traits)
  rows <- lapply(names(traits), association, table = table, kind = "clusters")
  expect_identical(rows[[1]][c("level", "evidence")], list(level = "2", evidence = "clear"))
  expect_identical(rows[[2]]$test, "Wilcoxon rank-sum")
  expect_match(rows[[2]]$detail, "median grade is III, against I")
  by_hand <- wilcox.test(clinical$age ~ set$labels, subset = -(1:3), exact = FALSE)
  expect_equal(rows[[3]]$p, by_hand$p.value)
  expect_match(rows[[3]]$caution, "taken as missing: 2 values")
  expect_identical(rows[[4]]$n, 79L)
})

test_that("a trait that was adjusted for is marked, whether or not it came with a name", {
  for (adjust in list(clinical["sex"], clinical$sex)) {
    table <- quietly(auto_fit(set$x, G = 2, adjust = adjust), clinical)
    expect_identical(grepl("adjusted", table$caution), table$trait == "sex")
  }
})

test_that("a trait that is one of the fitted variables is never clear evidence", {
  table <- traitAssociations(fit, list(gene25 = 2^set$x[, 25], gene26 = clinical$marker))
  expect_identical(grepl("own variables", table$caution), table$trait == "gene25")
  expect_identical(association(table, "clusters", "gene25")$evidence, "tentative")
  expect_identical(nrow(traitAssociations(fit, clinical[0])), 0L)
})

test_that("fits saved by earlier releases can be tested", {
  for (saved in readRDS(test_path("fixtures", "auto-1.rds"))) {
    table <- quietly(saved$fit, data.frame(class = rep(c("a", "b"), each = 12)))
    expected <- fisher.test(saved$fit$classification, rep(1:2, each = 12))$p.value
    expect_equal(association(table, "clusters", "class")$p, expected)
  }
})
