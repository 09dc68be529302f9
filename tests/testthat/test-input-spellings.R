set <- module_data()
dose <- clinical_data(set)$dose
shuffled <- withr::with_seed(1, sample(80))
fit_named <- function(ids) module_fit(replace(set, "x", list(`rownames<-`(set$x, ids))))
expected <- traitAssociations(module_fit(set), dose)$p
numbers <- 1000 + 7 * 1:80
barcodes <- sprintf("TCGA-A%d-%04d", 1:80 %% 9, 1:80)

test_that("a shuffled sheet meets the samples under any spelling that can mean one thing", {
  pairs <- list(
    list(make.names(numbers), numbers), list(make.names(barcodes), barcodes),
    list(sprintf("%05d", numbers), numbers), list(make.names(sprintf("%05d", numbers)), numbers),
    list(barcodes, paste0(tolower(barcodes), " ")), list(paste0("P", 1:80), sprintf("P%02d", 1:80)),
    list(make.names(paste0(barcodes, "-01A-11R")), barcodes),
    list(barcodes, paste0(barcodes, "-01")),
    list(paste0(barcodes, "-01A-11R"), paste0(barcodes, "-01"))
  )
  for (pair in pairs) {
    fit <- fit_named(pair[[1]])
    sheet <- data.frame(patient = pair[[2]], dose)[shuffled, ]
    for (traits in list(
      sheet, `rownames<-`(sheet, NULL), as.list(sheet), setNames(sheet$dose, sheet$patient)
    )) {
      said <- capture_messages(table <- traitAssociations(fit, traits))
      expect_match(said, "in another way", all = FALSE)
      expect_identical(table$p, expected)
    }
  }
})

test_that("a patient's row serves each of that patient's samples, and the repeats are told", {
  fit <- fit_named(paste0("P", rep(1:40, 2), "_", rep(c("a", "b"), each = 40)))
  sheet <- data.frame(code = paste0("P", 40:1), dose = dose[40:1])
  said <- capture_messages(table <- traitAssociations(fit, sheet))
  expect_match(said, "not seem to be independent", all = FALSE)
  expect_identical(table$p, traitAssociations(fit, rep(dose[1:40], 2))$p)
  by_patient <- suppressMessages(traitAssociations(fit, sheet, subject = "code"))
  expect_identical(unique(by_patient$n), 40L)
  aligned <- suppressMessages(align(sheet, fitted_margin(fit, "rows"), "adjust", NULL))
  expect_identical(as.list(aligned), list(dose = rep(dose[1:40], 2)))
})

test_that("a spelling that could mean two things is not matched", {
  expect_identical(spelt_as(c("a-1", "a_1", "b-1"), c("a.1", "b.1")), c("a-1", "a_1", "b.1"))
  expect_identical(spelt_as("7", c("07", "007")), "7")
  expect_identical(spelt_as(c("a", "A"), "A"), c("a", "A"))
  others <- c("CD4+", "1.05", "XIST")
  expect_identical(spelt_as(others, c("CD4-", "1.5", "IST")), others)
  expect_identical(barcodes_as(c("P1", "P2"), c("P1-T", "P1-N", "P2-T"), TRUE), c("P1", "P2-T"))
  expect_identical(barcodes_as(c("P10-T", "ill-1"), c("P1", "ill"), TRUE), c("P10-T", "ill-1"))
})

test_that("IDs that match nothing are never passed over for position", {
  fit <- fit_named(make.names(numbers))
  for (name in c("patient", "case_no", "id")) {
    sheet <- setNames(data.frame(numbers[shuffled] + 1, dose), c(name, "dose"))
    expect_data_error(traitAssociations(fit, sheet), "match none")
  }
})
