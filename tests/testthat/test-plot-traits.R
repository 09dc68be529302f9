set <- module_data()
fit <- module_fit(set)
clinical <- clinical_data(set)

test_that("the grid labels the findings, each in its own row and column", {
  text <- drawn(plot(fit, "traits", traits = clinical), 10)$text
  place <- function(label) text[text$label == label, ]
  expect_equal(place("2: III")$y, place("Clusters \\(2\\)")$y, tolerance = 0.01)
  expect_lt(abs(place("2: III")$x - place("stage")$x), 15)

  null <- drawn(plot(fit, "traits", traits = clinical["sex"]))$text$label
  expect_match(null, "No clear association", all = FALSE)
  constant <- drawn(suppressMessages(plot(fit, "traits", traits = rep(1, 80))))$text$label
  expect_identical(constant, "None of the traits could be tested.")
})

test_that("the curves and the numbers at risk are those of survfit()", {
  skip_if_not_installed("survival")
  outcome <- survival_times(set$labels == 2)
  layout <- survival_figure(fit, outcome, call = NULL)$layout
  curves <- survival::survfit(outcome ~ set$labels)
  expect_equal(unlist(lapply(layout$curves, function(curve) curve$share[-1])), curves$surv)
  expect_equal(c(t(layout$at_risk)), summary(curves, layout$ticks, extend = TRUE)$n.risk)
  labels <- drawn(plot(fit, "survival", traits = outcome))$text$label
  expect_true(all(c("Number at risk", "Cluster 2", "50", "30") %in% labels))
  expect_match(labels, "Log-rank p < 0.001. Hazard ratio of cluster 2", all = FALSE)

  alone <- drawn(plot(held_fit(set$x), "survival", traits = outcome))
  expect_true("All samples" %in% alone$text$label)
  expect_argument_error(plot(fit, "survival", traits = clinical), "Surv")
  expect_argument_error(plot(fit, "survival", traits = outcome, subtype = 99), "`subtype` is 99")
})
