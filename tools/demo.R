# From Golub's raw leukaemia arrays to clusters, and the paper's algorithm on the wines. Saves the
# figures in the given folder.

library(mfabiclust)
source(file.path("tools", "data.R"))
folder <- commandArgs(trailingOnly = TRUE)[1]
dir.create(folder, recursive = TRUE, showWarnings = FALSE)

report <- function(name, fit, known, kinds) {
  print(summary(fit))
  cat("\nAgreement with the known classes, which the fit did not see:\n")
  print(table(known, cluster = fit$classification))
  cat("Adjusted Rand index:", round(mclust::adjustedRandIndex(known, fit$classification), 3), "\n")
  for (what in c("heatmap", kinds)) {
    path <- file.path(folder, paste0(name, "-", what, ".png"))
    grDevices::png(path, width = 9, height = 6.5, units = "in", res = 130)
    if (what == "heatmap") plot(fit, annotation = list(Known = known)) else plot(fit, what = what)
    grDevices::dev.off()
  }
}

if (nzchar(system.file(package = "golubEsets")) || nzchar(Sys.getenv("MFABICLUST_SHARED"))) {
  cat("\n==== 72 leukaemia samples, raw intensities of all 7,129 probes: one call ====\n\n")
  samples <- load_set("Golub_Merge", "golubEsets")
  known <- ifelse(samples$ALL.AML == "AML", "AML", paste(samples$T.B.cell, "ALL"))
} else {
  cat("\n==== Without golubEsets, multtest's 38 samples and 3,051 logged genes: one call ====\n\n")
  data(golub, package = "multtest")
  samples <- t(`rownames<-`(golub, golub.gnames[, 3]))
  known <- c("ALL", "AML")[golub.cl + 1]
}
set.seed(1)
fit <- mfabiclustAuto(samples, verbose = TRUE)
cat("\n")
report("golub", fit, known, c("resolutions", "components", "modules"))

cat("\n==== 178 wines, 13 measurements: the published algorithm ====\n\n")
data(wine, package = "gclus")
set.seed(1)
fit <- mfabiclust(scale(wine[-1]), G = 1:4)
report("wine", fit, paste("cultivar", wine$Class), c("BIC", "correlation", "classification"))

cat("\nThe figures are in", folder, "\n")
