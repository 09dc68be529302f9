# Runs the tests on the installed package, and counts them. An argument picks the files of a layer
# of `R/`, or else those whose names it matches.

layers <- c(
  base = "^(build|format|layers|manual|parallel)$",
  read = "^(input|read)-",
  model = "^(arguments|bootstrap|criterion|densities|economies|extract|knowledge|lrt|missing|
            model.*|options|reference|search|starts|tails)$",
  prepare = "^(auto-recipe|batches|filter-features|prepare-.*)$",
  cluster = "^(assays.*|auto-rows|cells|embedding|resolution-support)$",
  explain = "^(.*cautions|cautions-.*|gene-sets|markers|modules|subtypes.*|traits.*)$",
  auto = "^(auto-predict|predict-cohorts|split-cluster)$",
  present = "^(bioc|plot.*|present|report|tidiers)$"
)
filter <- commandArgs(trailingOnly = TRUE)
if (isTRUE(filter %in% names(layers))) filter <- gsub("\\s", "", layers[[filter]])

# Most of a test's time is R's own, so two processes nearly halve it.
Sys.setenv(NOT_CRAN = "true", TESTTHAT_PARALLEL = Sys.getenv("TESTTHAT_PARALLEL", "true"))
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter, package = "mfabiclust", load_package = "installed",
  reporter = testthat::SummaryReporter$new(show_praise = FALSE, max_reports = 50),
  stop_on_failure = FALSE
))

# With the shared folder at hand nothing has a reason to skip, except for want of SeuratObject 5,
# which Debian 12 lacks. tools/check-current-r.sh runs those tests.
must_run <- nzchar(Sys.getenv("MFABICLUST_SHARED")) & results$file != "test-input-seurat5.R"
failed <- results$failed > 0 | results$error | results$warning > 0 | results$skipped & must_run
cat("testthat:", sum(!failed & !results$skipped), "passed,", sum(failed), "failed\n")
quit(status = any(failed))
