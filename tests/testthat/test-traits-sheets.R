set <- module_data()
fit <- module_fit(set)
clinical <- clinical_data(set)
ids <- rownames(clinical)
tested <- function(traits, ...) suppressMessages(traitAssociations(fit, traits, ...))
reasons <- function(traits) with(attr(tested(traits), "setAside"), setNames(reason, trait))

# The `messy` traits give the tests of the `clean` ones, and a message that matches `note`.
expect_read_as <- function(messy, clean, note) {
  said <- testthat::capture_messages(table <- traitAssociations(fit, messy))
  testthat::expect_match(gsub("\\s+", " ", paste(said, collapse = " ")), note)
  columns <- c("item", "test", "n", "p", "evidence")
  testthat::expect_gt(nrow(table), 0)
  testthat::expect_equal(table[columns], tested(clean)[columns])
}

test_that("fillers and codes are missing values", {
  gaps <- which(set$labels == 2)[1:12]
  fillers <- c("Unknown", "[Not Available]", "not reported", "N/A", "'--", "?", "#N/A", "-", "-999")
  for (column in clinical[c("sex", "age")]) {
    for (filler in fillers) {
      messy <- replace(column, gaps, filler)
      expect_read_as(messy, replace(column, gaps, NA), "missing \\(12 values\\)")
    }
  }
  sex <- replace(clinical$sex, gaps, "unk")
  expect_read_as(factor(sex), replace(sex, gaps, NA), "\"unk\"")
  for (code in list(-999, -1, 999, c(-88, -99))) {
    expect_read_as(replace(clinical$age, gaps, code), replace(clinical$age, gaps, NA), "missing")
  }
  answers <- rep_len(1:3, 80)
  expect_read_as(replace(answers, gaps, 9), replace(answers, gaps, NA), "9 taken")
  nodes <- paste0("N", answers)
  expect_read_as(replace(nodes, gaps, "NX"), replace(nodes, gaps, NA), "NX")
})

test_that("values that only look like fillers, codes or slips are kept", {
  for (values in list(
    c("+", "-"), c("none", "some"), c("AA", "Aa", "aa"), c(-1, 0, 1), c(0, 1, 3, 9), c(45:80, 99),
    c(-1, 0:20), c(999, 100 * 1:30), c("A: good", "B: poor"), c("10 mg", "20 mg"),
    paste0(1:6, rep(c("a", "b"), each = 6))
  )) {
    expect_identical(read_sheet(list(columns = list(x = values))), list(columns = list(x = values)))
  }
})

test_that("one class in several spellings is one class", {
  full <- c(F = "Female", M = "male")[clinical$sex]
  for (other in list(paste0(clinical$sex, " "), paste0(tolower(clinical$sex), "."), full)) {
    messy <- ifelse(set$labels == 2, other, clinical$sex)
    expect_read_as(messy, clinical$sex, "\" as \"")
    expect_read_as(factor(messy), clinical$sex, "\" as \"")
  }
})

test_that("an accent is the same letter however it is stored", {
  read <- read_column(c("r\u00e9mission", "r\u00e9mission", "re\u0301mission", "rechute"))$values
  expect_identical(read, rep(c("r\u00e9mission", "rechute"), c(3, 1)))
})

test_that("numbers are read as people write them, unless they could mean two things", {
  dose <- round(clinical$dose, 2)
  comma <- chartr(".", ",", dose)
  for (text in list(paste0(dose, "%"), comma, paste(comma, "%"), paste(dose, "mg/l"))) {
    expect_read_as(text, dose, "numbers, such as")
    expect_equal(read_column(text)$values, dose)
  }
  for (marks in list(c(",", "."), c(".", ","), c(" ", ","))) {
    text <- formatC(
      900.1 * dose, 3, format = "f", width = 1, big.mark = marks[1], decimal.mark = marks[2]
    )
    expect_equal(read_column(text)$values, 900.1 * dose)
  }
  for (minus in c("\u22121.5", "(1.5)", "1.5-", "-\uff11.5")) {
    expect_identical(read_column(c(minus, 1:11))$values, c(-1.5, 1:11))
  }
  expect_equal(read_column(c("1,250", "980", "12,000"))$values, c(1250, 980, 12000))
  unclear <- list(
    commas = paste0("1,", 100 + 1:80), units = paste(dose, c("days", "months")),
    fractions = ifelse(dose > 1, paste0(dose, "%"), dose)
  )
  expect_identical(reasons(unclear), c(
    commas = "numbers with an unclear comma", units = "numbers in mixed units",
    fractions = "numbers in mixed units"
  ))
  expect_message(traitAssociations(fit, unclear[1]), "commas.*`dec`")
})

test_that("GEO's fields are sorted by name, wherever they stand", {
  short <- set$labels == 2
  sex <- paste("sex:", clinical$sex)
  dose <- paste("dose (mg):", clinical$dose)
  geo <- data.frame(
    characteristics_ch1 = ifelse(short, sex, paste("age:", clinical$age)),
    characteristics_ch1.1 = ifelse(short, dose, sex),
    characteristics_ch1.2 = ifelse(short, "", dose)
  )
  clean <- data.frame(age = replace(clinical$age, short, NA), clinical[c("sex", "dose")])
  expect_read_as(geo, clean, "name: value")
  expect_read_as(setNames(geo, c("a", "b", "c")), clean, "name: value")
  expect_read_as(cbind(geo, "sex:ch1" = clinical$sex), clean, "name: value")
  expect_read_as(paste(sex, dose, sep = "; "), clean[-1], "name: value")
  expect_read_as(data.frame(given = dose), clean["dose"], "name: value")
  fit$sampleData <- geo
  expect_identical(unique(traitAssociations(fit, "dose (mg)", adjust = "sex")$trait), "dose (mg)")
})

test_that("rows that come twice count once, and their differences are named", {
  sheet <- data.frame(barcode = ids, clinical, row.names = NULL)
  expect_read_as(sheet[c(1:80, 3, 9), ], clinical, "\"row3\" and \"row9\" count once")
  twice <- sheet[rep(80:2, each = 2), ]
  twice$age[1] <- NA
  twice$therapy <- c("drugs", "radiation")
  expect_read_as(twice, clinical[-1, ], "one sample: \"therapy\"")
})

test_that("titles and further headings are passed over, and unsplit lines are refused", {
  sheet <- data.frame(id = ids, days = rank(clinical$dose) + 100, sex = clinical$sex)
  headed <- rbind(c("#Patient", "Days", "Sex"), c("#STRING", "NUMBER", "STRING"), sheet)
  expect_equal(tested(headed), tested(sheet))
  titled <- setNames(rbind("", names(sheet), sheet), c("Our.study", "X", "X.1"))
  expect_equal(tested(titled), tested(sheet))
  expect_data_error(tested(data.frame(do.call(paste, c(sheet, sep = ";")))), "read.csv2")
})

skip_if_not_installed("survival")
os <- survival_times(set$labels == 2)
time <- os[, 1]
dead <- os[, 2] == 1

test_that("a status in a factor is read by its words, whichever level comes first", {
  for (words in list(0:1, 1:2, c("Alive", "Dead"), c("LIVING", "DECEASED"))) {
    expect_read_as(survival::Surv(time, factor(words[dead + 1])), os, "as the event")
  }
  status <- factor(replace(c("Alive", "Dead")[dead + 1], 1:3, "[Unknown]"))
  expect_read_as(survival::Surv(time, status), os[c(NA, NA, NA, 4:80)], "\"Dead\" as the event")
  unclear <- survival::Surv(time, factor(c("a", "b")[dead + 1]))
  expect_identical(reasons(unclear), c(survival = "survival whose status is unclear"))
  negative <- survival::Surv(replace(time, 1:2, -3), dead)
  expect_read_as(negative, os[c(NA, NA, 3:80)], "negative times")
})

test_that("a time beside its status is survival", {
  words <- c("Alive", "Dead")[dead + 1]
  for (sheet in list(
    data.frame(OS.time = time, OS = +dead), data.frame(time, status = dead),
    data.frame(PFS_MONTHS = time, PFS_STATUS = c("0:CENSORED", "1:PROGRESSION")[dead + 1]),
    data.frame(survivalTime = chartr(".", ",", time), vitalStatus = words),
    data.frame(
      vital_status = words, days_to_death = ifelse(dead, time, "[Not Applicable]"),
      days_to_last_follow_up = ifelse(dead, time / 2, time)
    )
  )) {
    expect_read_as(sheet, os, "Surv\\(\\) of")
  }
  two <- data.frame(os_days = time, rfs_days = rev(time), rfs_event = rev(dead), os_event = dead)
  expect_read_as(two, data.frame(OS = os, RFS = os[80:1]), "\"RFS\": Surv")
})

test_that("a time whose status is unclear or absent is never clear evidence", {
  for (sheet in list(data.frame(time, censored = +dead), data.frame(time, status = 1 + dead))) {
    expect_message(table <- traitAssociations(fit, sheet), "\"time\".*Surv\\(time")
    expect_false("time" %in% table$trait)
  }
  row <- association(tested(data.frame(OS.time = time)), "clusters", "OS.time")
  expect_match(row$caution, "censored")
  others <- data.frame(time, status = c("case", "control"), smoking_years = time, smoking = dead)
  expect_setequal(expect_silent(traitAssociations(fit, others))$trait, names(others))
})
