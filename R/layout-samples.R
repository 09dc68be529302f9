# Which samples a figure draws. A large fit is never read in full.

# At most `most` evenly spaced elements: a device has no more pixels than that.
thin <- function(x, most) {
  x[evenly_spaced(length(x), most)]
}

# About `most` rows, evenly spaced, among which every cluster keeps some however small it is.
thinned_rows <- function(fit, most) {
  stratified_rows(fit$classification, most, fewest = min(50, ceiling(most / 4 / fit$G)))
}

# Drawn in a mixed order, no cluster hides another.
mixed_rows <- function(fit, most) {
  rows <- thinned_rows(fit, most)
  rows[order(golden_steps(length(rows)))]
}

# The positions of each group's elements once the `groups` are strung together.
places_among <- function(groups) {
  Map(function(size, end) end - size + seq_len(size), lengths(groups), cumsum(lengths(groups)))
}

jittered <- function(clusters) unname(clusters) + 0.6 * (golden_steps(length(clusters)) - 0.5)

# An even scatter over 0 to 1 that needs no random numbers.
golden_steps <- function(count) (seq_len(count) * (sqrt(5) - 1) / 2) %% 1
