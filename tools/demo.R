# From Golub's raw leukaemia arrays to clusters, and the paper's algorithm on the wines. Saves the
# figures in the given folder.

library(mfabiclust)
source(file.path("tools", "data.R"))
source(file.path("tools", "demo-analysis.R"))
folder <- commandArgs(trailingOnly = TRUE)[1]
dir.create(folder, recursive = TRUE, showWarnings = FALSE)

if (nzchar(system.file(package = "golubEsets")) || nzchar(Sys.getenv("MFABICLUST_SHARED"))) {
  cat("\n==== 72 leukaemia samples, raw intensities of all 7,129 probes: one call ====\n\n")
  samples <- load_set("Golub_Merge", "golubEsets")
  known <- ifelse(samples$ALL.AML == "AML", "AML", paste(samples$T.B.cell, "ALL"))
  demo_leukaemia(samples, known, folder)
} else {
  cat("\n==== Without golubEsets, multtest's 38 samples and 3,051 logged genes: one call ====\n\n")
  golub <- logged_golub()
  demo_leukaemia(golub$x, golub$class, folder)
}

cat("\n==== 178 wines, 13 measurements: the published algorithm ====\n\n")
data(wine, package = "gclus")
demo_wine(wine, folder)

cat("\nThe figures are in", folder, "\n")
