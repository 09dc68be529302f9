# Three assays in very different units and widths. RNA sets the first class apart, methylation the
# third, and the few proteins both.
planted_assays <- function(n = 60, seed = 1) {
  withr::local_seed(seed)
  class <- rep_len(1:3, n)
  assay <- function(p, raised, marked = 20, effect = 2.5) {
    x <- matrix(stats::rnorm(n * p), n) + effect * outer(raised, seq_len(p) <= marked)
    `dimnames<-`(x, list(paste0("s", seq_len(n)), paste0("g", seq_len(p))))
  }
  assays <- list(
    rna = as_counts(assay(200, class == 1) + 7, level = 1),
    methylation = stats::plogis(assay(100, class == 3) - 1),
    protein = 50 + 10 * assay(12, class != 2, marked = 6)
  )
  list(assays = assays, class = stats::setNames(class, rownames(assays$rna)))
}

noise_assay <- function(n, p, seed = 1) {
  x <- withr::with_seed(seed, stats::rnorm(n * p))
  matrix(x, n, dimnames = list(paste0("s", seq_len(n)), paste0("g", seq_len(p))))
}

as_experiment <- function(x, ...) SummarizedExperiment::SummarizedExperiment(list(t(x)), ...)

# Every assay has column names of its own, which only the map ties to the patients.
as_multi_assay <- function(assays, patients) {
  rename <- function(x, name) `rownames<-`(x, paste0(name, rownames(x)))
  renamed <- Map(rename, assays, names(assays))
  map <- data.frame(
    assay = factor(rep(names(assays), vapply(assays, nrow, 0L)), names(assays)),
    primary = unlist(lapply(assays, rownames)), colname = unlist(lapply(renamed, rownames))
  )
  experiments <- c(lapply(renamed[1], as_experiment), lapply(renamed[-1], t))
  MultiAssayExperiment::MultiAssayExperiment(experiments, patients, map)
}
