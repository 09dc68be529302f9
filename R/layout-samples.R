# Which samples a figure draws. A large fit is never read in full.

# At most `most` evenly spaced elements: a device has no more pixels than that.
thin <- function(x, most) {
  if (length(x) <= most) x else x[round(seq(1, length(x), length.out = most))]
}

# About `most` rows, evenly spaced, among which every cluster keeps some however small it is.
thinned_rows <- function(fit, most) {
  kept <- lapply(cluster_rows(fit), function(rows) {
    thin(rows, max(50, round(most * length(rows) / fit$n)))
  })
  sort(unlist(kept))
}

# An even scatter over 0 to 1 that needs no random numbers.
golden_steps <- function(count) (seq_len(count) * (sqrt(5) - 1) / 2) %% 1
