# A fit of the first 45 samples, the `new` ones, and the cluster that each of those belongs in.
split_study <- function(set = expression_study(n = 135), ...) {
  fit <- auto_fit(set$x[1:45, ], G = 3, ...)
  expected <- unname(fit$classification[set$class[-(1:45)]])
  list(fit = fit, new = set$x[-(1:45), ], expected = expected, class = set$class[-(1:45)])
}

test_that("samples are placed with genes lacking, and a message says how many", {
  for (set in list(expression_study(n = 135), sequencing_study(n = 135))) {
    study <- split_study(set)
    left <- study$new[, seq(1, 1200, by = 4)]
    lacking <- sum(!colnames(study$fit$data) %in% colnames(left))
    said <- capture_messages(found <- predict(study$fit, left))
    expect_match(said, paste("lacks", lacking, "of the 1,000"), all = FALSE)
    expect_identical(unname(found$classification), study$expected)
    expect_lt(mean(found$atypical), 0.2)
  }
})

test_that("too few genes are refused, and the loss of the telling ones is a warning", {
  study <- split_study()
  expect_data_error(predict(study$fit, study$new[, seq(1, 1200, by = 40)]), "too few")
  expect_warning(
    suppressMessages(predict(study$fit, study$new[, -(1:120)])),
    class = "mfabiclust_warning_lacking"
  )
  flowers <- auto_fit(iris[1:4], G = 2)
  expect_message(found <- predict(flowers, iris[2:4]), "lacks 1 of the 4")
  expect_identical(found$classification, flowers$classification)
  expect_data_error(predict(flowers, iris[2]), "too few")
})

test_that("Ensembl IDs are matched whatever their versions, and other names are not", {
  set <- expression_study()
  versioned <- function(by) `colnames<-`(set$x, paste0(colnames(set$x), ".", by))
  for (fitted in list(set$x, versioned(1:12))) {
    fit <- auto_fit(fitted, G = 3)
    for (new in list(set$x, versioned(3), as.data.frame(versioned(3))[1200:1])) {
      expect_equal(expect_silent(predict(fit, new))$z, fit$z)
    }
  }
  expect_identical(without_version(c("AC0042.7", "NM_000546.6")), c("AC0042.7", "NM_000546"))
})

test_that("a cohort from another platform is aligned, even with other shares of the classes", {
  study <- split_study()
  each_gene <- function(values) rep(values, each = 90)
  other <- withr::with_seed(2, {
    study$new * each_gene(stats::runif(1200, 0.6, 1.2)) + each_gene(stats::rnorm(1200, sd = 2))
  })
  expect_warning(predict(study$fit, other), class = "mfabiclust_warning_scale")
  uneven <- c(which(study$class == 1), 2:3, 5:6, 8:9)
  for (cohort in list(other, as_counts(other, level = 1), other[, seq(1, 1200, by = 3)])) {
    for (rows in list(1:90, uneven)) {
      found <- suppressMessages(predict(study$fit, cohort[rows, ], align = TRUE))
      expect_identical(unname(found$classification), study$expected[rows])
    }
  }
  expect_data_error(predict(study$fit, other[1:5, ], align = TRUE), "at least 10")
})

test_that("an unseen batch is aligned in place of being adjusted for", {
  study <- split_study(adjust = rep_len(c("a", "b"), 45))
  shifted <- study$new + rep(withr::with_seed(2, stats::rnorm(1200, sd = 2)), each = 90)
  batch <- rep("c", 90)
  expect_data_error(predict(study$fit, shifted, adjust = batch), "align = TRUE")
  expect_identical(unname(predict(study$fit, shifted, align = TRUE)$classification), study$expected)
  expect_argument_error(predict(study$fit, shifted, adjust = batch, align = TRUE), "left out")
})

test_that("genes are matched as read.csv() and another species' habits spell them", {
  planted <- planted_classes()
  colnames(planted$x) <- paste0(c("Hla-d", "0610Rik"), 1:300)
  fit <- auto_fit(planted$x, G = 3)
  for (new in list(data.frame(planted$x), `colnames<-`(planted$x, toupper(colnames(planted$x))))) {
    expect_message(found <- predict(fit, new[, 300:1]), class = "mfabiclust_message_spelling")
    expect_equal(found$z, fit$z)
  }
  capitals <- toupper(colnames(planted$x))
  labels <- stats::setNames(paste0("L", 1:300), capitals)
  named <- quietly(auto_fit(planted$x, G = 3, features = capitals[1:60], labels = rev(labels)))
  expect_identical(colnames(named$data), colnames(planted$x)[1:60])
  expect_identical(named$labels, unname(labels))
})

test_that("a noisy or scrambled cohort is aligned aloud, and does not end in one cluster", {
  fit <- auto_fit(planted_classes(c(36, 14, 10))$x, G = 3)
  cohort <- planted_classes(c(36, 14, 10), seed = 2)
  clean <- expect_silent(predict(fit, cohort$x, align = TRUE))
  expect_false(any(clean$classification != cohort$class))
  doubted <- function(x) {
    expect_warning(found <- predict(fit, x, align = TRUE), class = "mfabiclust_warning_cohort")
    expect_true(all(found$atypical))
    found$classification
  }
  withr::local_seed(3)
  expect_gt(mean(doubted(cohort$x + stats::rnorm(18000, sd = 3)) == cohort$class), 0.7)
  doubted(`colnames<-`(cohort$x, sample(colnames(cohort$x))))
})

test_that("a subtype that is commoner or rarer in a cohort has its own members there", {
  with_members <- function(members, seed) {
    x <- planted_classes(c(40, 40, 40), seed = seed)$x
    x[, 281:300] <- x[, 281:300] + 2.5 * members
    x
  }
  fitted <- 1:120 %% 6 == 0
  fit <- auto_fit(with_members(fitted, 1), G = 3)
  k <- matching_subtypes(subtypes(fit)$samples, cbind(fitted))
  for (members in list(1:120 %% 4 > 0, 1:120 %% 2 == 0, 1:120 %% 20 == 0, logical(120))) {
    said <- capture_messages(found <- predict(fit, with_members(members, 2), align = TRUE))
    expect_identical(unname(found$subtypes[, k]), members)
    expect_identical(any(grepl("larger share", said)), mean(members) > 0.4)
  }
})
