# How often subtypes() supports what is not there, and how much it supports of what is. The copies
# and the measures come from the shared folder.

for (file in c("data.R", "report.R", "bench/peers.R")) source(file.path("tools", file))
library(mfabiclust)

reference <- bicluster_reference()
copies <- 3
noise_draws <- 40

count_supported <- function(fit) sum(subtypes(fit)$table$supported)

set_row <- function(about) {
  message("Findings: ", about$name)
  set <- readRDS(shared_file(about$folder, paste0(about$name, ".rds")))
  fit <- timed(1, mfabiclustAuto(set$x))$value
  found <- subtypes(fit)
  samples <- for_all_samples(found$samples, nrow(set$x), fit)
  factors <- if (is.null(set$factors)) list(set$class) else set$factors
  supported <- found$table$supported
  kept <- unlist(lapply(factors, reference$classes_kept, samples = samples, kept = supported))
  logged <- reference$reference_log(set$x)
  in_copy <- function(seed) {
    count_supported(timed(seed, mfabiclustAuto(reference$gaussian_copy(logged)))$value)
  }
  data.frame(
    sets = about$folder, name = about$name, listed = nrow(found$table),
    supported = sum(supported), classes = length(kept), kept = sum(kept),
    recovery = mean(vapply(factors, reference$class_recovery, 0, samples = samples)),
    cautions = toString(fit$cautions$kind), copies,
    false = sum(vapply(seq_len(copies), in_copy, 0) > 0)
  )
}

overview_row <- function(rows) {
  data.frame(
    sets = rows$sets[1], count = nrow(rows), listed = mean(rows$listed),
    supported = mean(rows$supported), classes_kept = sum(rows$kept) / sum(rows$classes),
    recovery = mean(rows$recovery, na.rm = TRUE), with_a_caution = sum(nzchar(rows$cautions)),
    copies = sum(rows$copies), with_a_supported_subtype = sum(rows$false)
  )
}

# Noise of 24 to 120 samples, adjusted within patients who have `size` of them each.
noise_row <- function(size) {
  found <- vapply(seq_len(noise_draws), function(seed) {
    n <- c(24, 48, 60, 120)[1 + seed %% 4]
    patient <- paste0("p", rep(seq_len(n / size), each = size))
    fit <- timed(seed, mfabiclustAuto(matrix(stats::rnorm(n * 500, 8), n), adjust = patient))$value
    c(count_supported(fit) > 0, fit$G > 1)
  }, logical(2))
  data.frame(
    samples_of_a_patient = size, runs = noise_draws, with_a_supported_subtype = sum(found[1, ]),
    with_clusters = sum(found[2, ])
  )
}

index <- scored_index()
index <- index[index$group %in% c("validation", "bulk", "studies"), ]
rows <- do.call(rbind, lapply(split(index, seq_len(nrow(index))), set_row))
save_table(rounded(rows), "findings-sets")
by_folder <- split(rows, factor(rows$sets, unique(rows$sets)))
save_table(rounded(do.call(rbind, lapply(by_folder, overview_row))), "findings")
save_table(do.call(rbind, lapply(2:3, noise_row)), "findings-noise")
