# Which samples a figure draws. A large fit is never read in full.

# At most `most` evenly spaced elements: a device has no more pixels than that.
thin <- function(x, most) {
  if (length(x) <= most) x else x[round(seq(1, length(x), length.out = most))]
}

# About `most` of the rows in these `groups`, evenly spaced. Every group keeps some, however small.
thinned_groups <- function(groups, most) {
  least <- min(50, ceiling(most / 4 / length(groups)))
  shares <- lengths(groups) / sum(lengths(groups))
  sort(unlist(Map(thin, groups, pmax(least, round(most * shares))), use.names = FALSE))
}

thinned_rows <- function(fit, most) thinned_groups(cluster_rows(fit), most)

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
