# A call of each export and method, under its name, and the fits that they are tried on.

set.seed(1)
class <- rep_len(1:3, 60)
genes <- 600
levels <- outer(class, ceiling(seq_len(genes) / 30), "==") * 2 + rep(rnorm(genes, 5), each = 60)
counts <- matrix(rpois(60 * genes, 2^(levels + rnorm(60 * genes, sd = 0.4))), 60)
dimnames(counts) <- list(paste0("sample", 1:60), paste0("gene", seq_len(genes)))

# An empty row and a constant column are set aside, and a missing value is imputed.
measurements <- rbind(cbind(iris[1:4], constant = 1), NA)
measurements[1, 1] <- NA

# Enough cells, with enough zeros, to be kept in sparse form.
rates <- 0.3 + 3 * outer(rep_len(1:3, 2100), rep_len(1:6, 120), "==")
cells <- matrix(rpois(length(rates), rates), nrow(rates))

traits <- data.frame(class = factor(class), age = rnorm(60, 50), row.names = rownames(counts))
outcome <- structure(cbind(time = 1:60, status = 1), type = "right", class = "Surv")

cells_fit <- mfabiclustAuto(cells)
wide_fit <- mfabiclustAuto(counts)
table_fit <- mfabiclustAuto(iris[1:4])
model_grid <- suppressWarnings(suppressMessages(
  mfabiclustBIC(measurements, G = 2:3, q = 1:2, modelNames = c("CUUU", "UUUU"))
))
model_fit <- mfabiclust(x = model_grid)
resampled <- mfabiclustBootstrap(model_fit, nboot = 5)
tested <- mfabiclustLRT(scale(iris[1:4]), "CUUU", q = 2, maxG = 2, nboot = 5)
auto_fits <- list(wide_fit, table_fit, cells_fit)
all_fits <- c(auto_fits, list(model_fit))

# Every `what` that a method takes for `x`, as its error for an unknown one lists them.
kinds_of <- function(generic, x) {
  message <- tryCatch(generic(x, "?"), mfabiclust_error_argument = conditionMessage)
  kinds <- grep("^[[:alpha:]]+$", strsplit(message, '"')[[1]], value = TRUE)
  stopifnot(length(kinds) > 1)
  kinds
}

# Every plot that needs neither traits nor a suggested package. Only wide data has subtypes.
plot_all <- function(x) {
  is_wide <- identical(x[["recipe"]]$kind, "wide")
  others <- c("traits", "survival", "map", if (!is_wide) "subtypes")
  for (what in setdiff(kinds_of(plot, x), others)) plot(x, what)
}

bare_calls <- alist(
  mfabiclust = mfabiclust(iris[1:4], G = 3, q = 1:2, method = "search", loadings = "signed"),
  mfabiclustAuto = mfabiclustAuto(counts, adjust = rep(1:2, each = 30), verbose = TRUE),
  mfabiclustBIC = mfabiclustBIC(iris[1:4], G = 2, q = 1, verbose = TRUE),
  mfabiclustBootstrap = lapply(all_fits, mfabiclustBootstrap, nboot = 3),
  mfabiclustControl = mfabiclustControl(tol = 0.1),
  mfabiclustLRT = mfabiclustLRT(iris[1:4], "CCCC", 1, nboot = 3, tails = "t", verbose = TRUE),
  print.mfabiclustLRT = print(tested),
  plot.mfabiclustLRT = plot(tested),
  mfabiclustModelNames = mfabiclustModelNames(),
  filterFeatures = filterFeatures(counts, 50),
  biclusters = lapply(all_fits, biclusters),
  clusterCovariance = lapply(all_fits, clusterCovariance),
  clusterMarkers = lapply(all_fits, clusterMarkers),
  preparedValues = lapply(all_fits, preparedValues, 1:2),
  columnMembership = lapply(all_fits, columnMembership),
  factorScores = lapply(all_fits, factorScores),
  geneModules = lapply(all_fits, geneModules),
  imputeValues = lapply(all_fits, imputeValues),
  moduleScores = moduleScores(wide_fit, counts),
  moduleTightness = moduleTightness(wide_fit),
  subtypes = subtypes(wide_fit),
  print.mfabiclustSubtypes = print(subtypes(wide_fit)),
  splitCluster = splitCluster(wide_fit, 1, counts),
  "several assays" = summary(mfabiclustAuto(list(rna = counts, protein = log1p(counts[, 1:200])))),
  traitAssociations = traitAssociations(wide_fit, traits),
  geneSetEnrichment = geneSetEnrichment(wide_fit, split(colnames(counts), seq_len(genes) %/% 30)),
  augment = augment(wide_fit),
  glance = glance(wide_fit),
  tidy = tidy(wide_fit),
  augment.mfabiclust = augment(model_fit, measurements),
  glance.mfabiclust = lapply(all_fits, glance),
  tidy.mfabiclust = for (what in kinds_of(tidy, wide_fit)) tidy(wide_fit, what),
  logLik.mfabiclust = lapply(all_fits, logLik),
  nobs.mfabiclust = lapply(all_fits, nobs),
  simulate.mfabiclust = lapply(all_fits, simulate),
  predict.mfabiclust = predict(model_fit, measurements[1:9, ]),
  predict.mfabiclustAuto = list(predict(wide_fit, counts), predict(table_fit, iris[1:4])),
  update.mfabiclustAuto = lapply(auto_fits, update, G = 2),
  format.mfabiclustRecipe = format(wide_fit$recipe),
  print.mfabiclust = print(model_fit),
  print.mfabiclustAuto = lapply(auto_fits, print),
  print.mfabiclustBIC = print(model_grid),
  print.mfabiclustBootstrap = print(resampled),
  print.mfabiclustRecipe = print(wide_fit$recipe),
  summary.mfabiclust = summary(model_fit),
  summary.mfabiclustAuto = lapply(auto_fits, summary),
  summary.mfabiclustBIC = print(summary(model_grid)),
  summary.mfabiclustBootstrap = summary(resampled),
  print.summary.mfabiclust = print(summary(model_fit, parameters = TRUE)),
  print.summary.mfabiclustAuto = for (fit in auto_fits) print(summary(fit)),
  print.summary.mfabiclustBootstrap = print(summary(resampled)),
  plot.mfabiclust = plot_all(model_fit),
  plot.mfabiclustAuto = lapply(auto_fits, plot_all),
  plot.mfabiclustBIC = plot(model_grid),
  plot.mfabiclustBootstrap = plot_all(resampled),
  "the plot of traits" = plot(wide_fit, "traits", traits = traits),
  "$.mfabiclustAuto" = cells_fit$data,
  "[[.mfabiclustAuto" = cells_fit[["data"]],
  "[.mfabiclustSparse" = cells_fit$stage$values[1:2, 1:3],
  dim.mfabiclustSparse = dim(cells_fit$stage$values),
  dimnames.mfabiclustSparse = dimnames(cells_fit$stage$values),
  dim.mfabiclustSparseBlock = predict(cells_fit, cells)
)

# Calls that cannot work without a suggested package, and must say which.
needing <- function(needs, code) list(needs = needs, code = substitute(code))

# A container as `readRDS()` gives it on a machine without its package.
saved_container <- function(class, package) {
  asS4(structure(list(counts = t(counts)), class = structure(class, package = package)))
}

refused_calls <- list(
  addBiclusters = needing("edgeR", addBiclusters(saved_container("DGEList", "edgeR"), wide_fit)),
  biclusterHeatmap = needing("ComplexHeatmap", biclusterHeatmap(wide_fit)),
  MfabiclustParam = needing("bluster", MfabiclustParam()),
  mfabiclustReport = needing("rmarkdown", mfabiclustReport(wide_fit, tempfile(fileext = ".html"))),
  "the map" = needing("uwot", plot(wide_fit, "map")),
  "a survival trait" = needing("survival", traitAssociations(wide_fit, list(outcome = outcome))),
  "the plot of survival" = needing(
    "survival", plot(wide_fit, "survival", traits = list(outcome = outcome))
  ),
  "the map" = needing("uwot", plot(wide_fit, "map")),
  "a back end" = needing("BiocParallel", mfabiclustAuto(counts, BPPARAM = "snow")),
  "a saved container" = needing(
    "SummarizedExperiment",
    mfabiclustAuto(saved_container("SummarizedExperiment", "SummarizedExperiment"))
  ),
  "a saved sparse matrix" = needing(
    "Matrix", mfabiclustAuto(saved_container("dgCMatrix", "Matrix"))
  )
)
