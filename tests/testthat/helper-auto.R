# Raw matrices with known classes, for mfabiclustAuto().

# Logged values, in which each class raises its own `marked` genes by `effect`.
planted_classes <- function(sizes = c(24, 20, 16), p = 300, marked = 20, effect = 2.5, seed = 1) {
  withr::local_seed(seed)
  class <- rep(seq_along(sizes), sizes)
  n <- length(class)
  raised <- outer(class, (seq_len(p) - 1) %/% marked + 1, `==`)
  x <- matrix(stats::rnorm(n * p), n) + effect * raised + rep(stats::runif(p, 5, 9), each = n)
  dimnames(x) <- list(paste0("s", seq_len(n)), paste0("g", seq_len(p)))
  list(x = x, class = class)
}

# Counts of mean `level` times 2^x, in libraries whose sizes vary tenfold.
as_counts <- function(x, level = 0.2, seed = 1) {
  withr::local_seed(seed)
  x[] <- stats::rpois(length(x), level * 2^x * 10^stats::runif(nrow(x), -0.5, 0.5))
  x
}

auto_fit <- function(..., seed = 1) withr::with_seed(seed, mfabiclustAuto(..., verbose = FALSE))
