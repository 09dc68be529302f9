# Counts of three classes, with genes in rows as the counting tools write them. `half` is a second
# division of the samples, even in every class.
counted_study <- function(genes = 600, seed = 1) {
  withr::local_seed(seed)
  class <- rep_len(1:3, 48)
  logs <- stats::rnorm(genes, 6, 1.5) + 1.5 * outer(ceiling(seq_len(genes) / 30), class, `==`)
  counts <- matrix(stats::rpois(length(logs), 2^(logs + stats::rnorm(length(logs), 0, 0.4))), genes)
  dimnames(counts) <- list(sprintf("ENSG%011d", seq_len(genes)), sprintf("lib%02d", 1:48))
  list(counts = counts, class = class, half = rep(1:2, each = 24))
}

expect_same_clusters <- function(fit, expected) {
  testthat::expect_identical(fit$classification, expected$classification)
  testthat::expect_equal(fit$data, expected$data)
}
