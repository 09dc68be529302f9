# Counts of single cells, in rows. Each type raises its own `markers` genes eightfold.
cell_counts <- function(sizes, genes = 300, markers = 20, level = -1.5, seed = 1) {
  withr::local_seed(seed)
  type <- sample(rep(seq_along(sizes), sizes))
  raised <- outer(seq_along(sizes), (seq_len(genes) - 1) %/% markers + 1, `==`)
  means <- rep(stats::rlnorm(genes, level, 1), each = length(sizes)) * (1 + 7 * raised)
  expected <- means[type, , drop = FALSE] * stats::rlnorm(length(type), 0, 0.3)
  x <- matrix(as.double(stats::rpois(length(expected), expected)), length(type))
  dimnames(x) <- list(paste0("c", seq_along(type)), paste0("g", seq_len(genes)))
  list(x = x, type = type)
}
