# Biclusters the gclus wines and multtest's Golub samples, and saves plots in the given folder.

library(mfabiclust)
folder <- commandArgs(trailingOnly = TRUE)[1]
dir.create(folder, recursive = TRUE, showWarnings = FALSE)

report <- function(name, fit, known) {
  print(summary(fit))
  cat("\nAgreement with the known classes, which the fit did not see:\n")
  print(table(known, cluster = fit$classification))
  cat("Adjusted Rand index:", round(mclust::adjustedRandIndex(known, fit$classification), 3), "\n")
  for (what in c("heatmap", "BIC", "correlation", "classification")) {
    path <- file.path(folder, paste0(name, "-", what, ".png"))
    grDevices::png(path, width = 9, height = 6.5, units = "in", res = 130)
    if (what == "heatmap") plot(fit, annotation = known) else plot(fit, what = what)
    grDevices::dev.off()
  }
}

set.seed(1)
cat("\n==== 178 wines, 13 measurements: the published algorithm ====\n\n")
data(wine, package = "gclus")
report("wine", mfabiclust(scale(wine[-1]), G = 1:4), paste("cultivar", wine$Class))

cat("\n==== 38 leukaemia samples, the 100 most variable of 3,051 genes: the search ====\n\n")
data(golub, package = "multtest")
samples <- t(`rownames<-`(golub, golub.gnames[, 3]))
fit <- mfabiclust(scale(filterFeatures(samples, 100)), G = 1:4, method = "search")
report("golub", fit, c("ALL", "AML")[golub.cl + 1])

cat("\nThe plots are in", folder, "\n")
