# Measures mfabiclustAuto() on the studies of several assays, and saves the tables for the Results
# vignette. Each figure is a median over three seeds. It needs MFABICLUST_SHARED.

library(mfabiclust)
source("tools/data.R")
source("tools/report.R")
reference <- new.env()
sys.source(shared_file("reference", "biclusters.R"), reference)

seeds <- 1:3
ari <- mclust::adjustedRandIndex
index <- utils::read.csv(shared_file("studies", "index.csv"))
peers <- utils::read.csv(shared_file("studies", "peers.csv"))
labelled <- index$name[index$kind == "omics" & index$classes > 0]

fit_quietly <- function(data, ...) {
  suppressWarnings(suppressMessages(mfabiclustAuto(data, ...)))
}

recovery <- function(fit, class) reference$class_recovery(subtypes(fit)$samples, class)

# Each assay in turn is taken from a random 30% of the samples.
with_gaps <- function(blocks, whole) {
  rowMeans(vapply(names(blocks), function(name) {
    lacks <- seq_len(whole$n) %in% sample(whole$n, round(0.3 * whole$n))
    blocks[[name]] <- blocks[[name]][!lacks, ]
    found <- fit_quietly(blocks, G = whole$G)$classification[names(whole$classification)]
    c(gaps = ari(found, whole$classification), missingness = ari(found, lacks))
  }, numeric(2)))
}

with_noise <- function(blocks, whole) {
  noise <- matrix(stats::rnorm(whole$n * 500), whole$n)
  rownames(noise) <- rownames(blocks[[1]])
  ari(fit_quietly(c(blocks, list(noise = noise)))$classification, whole$classification)
}

measure <- function(seed, study) {
  set.seed(seed)
  whole <- fit_quietly(study$blocks)
  alone <- vapply(study$blocks, function(x) recovery(fit_quietly(x), study$class), 0)
  c(
    G = whole$G, ari = ari(whole$classification, study$class),
    recovery = recovery(whole, study$class), with_gaps(study$blocks, whole),
    noise = with_noise(study$blocks, whole), alone = alone
  )
}

study_row <- function(name) {
  study <- readRDS(shared_file("studies", paste0(name, ".rds")))
  medians <- apply(do.call(cbind, lapply(seeds, measure, study)), 1, stats::median)
  is_alone <- startsWith(names(medians), "alone")
  peer <- function(method) peers$ari[peers$name == name & peers$method == method]
  c(
    medians[c("G", "ari")],
    snf = peer("snf"), reference = peer("reference"), first_assay = peer("first assay"),
    medians["recovery"], best_assay_recovery = max(medians[is_alone]),
    medians[c("gaps", "missingness", "noise")]
  )
}

rows <- do.call(rbind, lapply(labelled, study_row))
rows <- rbind(rows, replace(colMeans(rows), "G", NA))
save_table(data.frame(study = c(labelled, "mean"), round(rows, 3)), "assays")

survival_row <- function(seed, study) {
  set.seed(seed)
  fit <- fit_quietly(study)
  patients <- fit$sampleData
  died <- patients$vital_status == 1
  patients$days <- ifelse(died, patients$days_to_death, patients$days_to_last_followup)
  patients$cluster <- fit$classification
  test <- survival::survdiff(survival::Surv(days, vital_status) ~ cluster, patients)
  c(G = fit$G, p = stats::pchisq(test$chisq, fit$G - 1, lower.tail = FALSE))
}

utils::data("miniACC", package = "MultiAssayExperiment")
medians <- apply(vapply(seeds, survival_row, numeric(2), miniACC), 1, stats::median)
save_table(data.frame(study = "miniACC", t(signif(medians, 2))), "assays-survival")
