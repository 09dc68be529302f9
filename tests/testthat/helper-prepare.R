# Studies like real expression data, in which weak genes go unseen, and ways to damage them.

# Log2 values of three classes with 40 markers each. `levels` are drawn for the other genes.
expression_study <- function(levels = function(p) stats::rnorm(p, 7, 2), p = 1200, n = 45,
                             seed = 1) {
  withr::local_seed(seed)
  class <- rep_len(1:3, n)
  means <- levels(p)
  means[1:120] <- stats::rnorm(120, max(6, stats::median(means) + 1), 0.5)
  raised <- outer(class, ceiling(seq_len(p) / 40), `==`)
  x <- matrix(stats::rnorm(n * p, sd = 0.5), n) + 1.5 * raised + rep(means, each = n)
  dimnames(x) <- list(paste0("s", seq_len(n)), sprintf("ENSG%011d", seq_len(p)))
  list(x = x, class = class)
}

# About a fifth of the counts are zero. `logged` has the values that they were drawn from.
sequencing_study <- function(depth = 1, ..., seed = 1) {
  set <- expression_study(function(p) stats::rnorm(p, 2, 4), ..., seed = seed)
  set$logged <- set$x
  set$x[] <- withr::with_seed(seed, stats::rpois(length(set$x), 2^set$x * depth))
  set
}

with_row <- function(x, row, change) {
  x[row, ] <- change(x[row, ])
  x
}

# The fit, which must have given a warning of this `kind`, and kept it as a caution.
cautioned_fit <- function(x, kind, says, ...) {
  class <- paste0("mfabiclust_warning_", kind)
  testthat::expect_warning(fit <- auto_fit(x, ...), class = class)
  testthat::expect_match(fit$cautions$message[fit$cautions$kind == kind], says)
  fit
}
