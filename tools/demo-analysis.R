# The demo's two analyses. Each prints its result beside the known classes, and saves its figures
# in `folder`.

demo_leukaemia <- function(samples, known, folder) {
  set.seed(1)
  fit <- mfabiclustAuto(samples, verbose = TRUE)
  cat("\n")
  kinds <- c("subtypes", "resolutions", "components", "modules")
  show_fit(fit, known, kinds, file.path(folder, "golub"))
}

demo_wine <- function(wine, folder) {
  set.seed(1)
  fit <- mfabiclust(scale(wine[-1]), G = 1:4)
  kinds <- c("BIC", "correlation", "classification")
  show_fit(fit, paste("cultivar", wine$Class), kinds, file.path(folder, "wine"))
}

show_fit <- function(fit, known, kinds, stem) {
  print(summary(fit))
  cat("\nAgreement with the known classes, which the fit did not see:\n")
  print(table(known, cluster = fit$classification))
  cat("Adjusted Rand index:", round(mclust::adjustedRandIndex(known, fit$classification), 3), "\n")
  for (what in c("heatmap", kinds)) {
    grDevices::png(paste0(stem, "-", what, ".png"), 9, 6.5, units = "in", res = 130)
    if (what == "heatmap") plot(fit, annotation = list(Known = known)) else plot(fit, what = what)
    grDevices::dev.off()
  }
}

# multtest's 38 samples and 3,051 logged genes, as `x` and `class`. No package is loaded for them.
logged_golub <- function() {
  found <- new.env()
  utils::data("golub", package = "multtest", envir = found)
  x <- t(`rownames<-`(found$golub, found$golub.gnames[, 3]))
  list(x = x, class = c("ALL", "AML")[found$golub.cl + 1])
}
