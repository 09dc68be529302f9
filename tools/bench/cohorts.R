# A fit of one breast cancer cohort, carried to two others. `expo` is of a like platform, and `nki`
# has log ratios of a fifth of the genes. Run from the package's root, with MFABICLUST_SHARED set.

source(file.path("tools", "data.R"))
source(file.path("tools", "report.R"))

read_study <- function(name) readRDS(shared_file("studies", paste0(name, ".rds")))

fitted <- read_study("vdx")
set.seed(1)
fit <- mfabiclust::mfabiclustAuto(fitted$x, verbose = FALSE)
# Each cluster stands for the oestrogen receptor status that most of its fitted samples have.
status <- tapply(as.character(fitted$class), fit$classification, function(class) {
  names(which.max(table(class)))
})

score_cohort <- function(name, align) {
  cohort <- read_study(name)
  warned <- FALSE
  found <- withCallingHandlers(
    suppressMessages(stats::predict(fit, cohort$x, align = align)),
    warning = function(condition) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  known <- !is.na(cohort$class)
  data.frame(
    cohort = name, samples = nrow(cohort$x),
    genes = sum(colnames(cohort$x) %in% colnames(fitted$x)),
    aligned = align, warned = warned, atypical = round(mean(found$atypical), 2),
    accuracy = round(mean((status[found$classification] == cohort$class)[known]), 2),
    ari = round(mclust::adjustedRandIndex(found$classification[known], cohort$class[known]), 2)
  )
}

cohorts <- c("vdx", "expo", "expo", "nki", "nki")
aligned <- c(FALSE, FALSE, TRUE, FALSE, TRUE)
save_table(do.call(rbind, unname(Map(score_cohort, cohorts, aligned))), "cohorts")
