# Logged values of `counts[b, k]` samples of class k in batch b. Each class raises its own 20 genes
# by 3, and each batch moves every gene by a normal `shift`. `clean` has the values without that.
planted_batches <- function(counts, shift = 1, p = 300, seed = 1) {
  withr::local_seed(seed)
  batch <- rep(row(counts), counts)
  class <- rep(col(counts), counts)
  n <- length(class)
  raised <- outer(class, (seq_len(p) - 1) %/% 20 + 1, `==`)
  clean <- matrix(stats::rnorm(n * p), n) + 3 * raised + rep(stats::runif(p, 5, 9), each = n)
  dimnames(clean) <- list(paste0("s", seq_len(n)), paste0("g", seq_len(p)))
  effects <- matrix(stats::rnorm(nrow(counts) * p, sd = shift), nrow(counts))
  list(x = clean + effects[batch, ], clean = clean, class = class, batch = letters[batch])
}

opposite_mixes <- rbind(c(40, 8, 8), c(8, 8, 40))
