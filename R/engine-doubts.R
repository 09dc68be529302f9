# The calls into Rust that judge how far clusters can be trusted.

# A row for each pair of clusters, `first` and `second`: how many samples lie `between` them and
# `beside` that in a band as wide, the `elongation` of the two along the line that joins them,
# and the share of their samples that form a `bridge` in the middle third of that line.
engine_borders <- function(scores, labels, crossing) {
  data <- list(scores = scores, labels = as.integer(labels), crossing = crossing)
  list2DF(engine_value(.Call(wrap__cluster_borders, data)))
}

engine_outlying_rows <- function(x) engine_value(.Call(wrap__outlying_rows, list(x = x)))

# One skewed or heavy-tailed population: its `gain` in BIC over a Gaussian for each row, and the
# `centres` and `scales` of the `columns` that it straightens. NULL if it cannot be fitted.
engine_skew <- function(x) engine_value(.Call(wrap__table_skew, list(x = x)))
