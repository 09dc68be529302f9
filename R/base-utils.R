# Small tools for vectors and lists, and for taking samples of rows.

`%||%` <- function(x, y) if (is.null(x)) y else x

# A data frame's automatic row numbers are no names.
given_row_names <- function(x) {
  if (!is.data.frame(x) || .row_names_info(x) > 0) rownames(x)
}

# The column of each row's largest value.
row_argmax <- function(z) stats::setNames(max.col(z, "first"), rownames(z))

indicators <- function(labels, G) diag(G)[labels, , drop = FALSE]

# Stands in a strategy for a step that it does not take.
skip_step <- function(...) NULL

flatten <- function(lists) as.list(unlist(lists, recursive = FALSE, use.names = FALSE))

clamp <- function(x, lower, upper) pmin(pmax(x, lower), upper)

# As `x[-index]`, which would drop everything if there is nothing to drop.
drop_at <- function(x, index) x[!seq_along(x) %in% index]

# `values` at the positions `at` of a vector of `size`, and NA elsewhere.
scatter <- function(values, at, size) unname(values[match(seq_len(size), at)])

# 1 where a name appears for the first time, 2 for the second, and so on.
occurrence <- function(names) {
  first <- match(names, names)
  replace(first, order(first), sequence(tabulate(first, length(first))))
}

# For each of `n` items, a number that it shares with all to which links lead `from` and `to`.
connected_sets <- function(n, from, to) {
  sets <- seq_len(n)
  for (i in seq_along(from)) sets[sets == sets[to[i]]] <- sets[from[i]]
  sets
}

# One draw from R's generator seeds all of the engine's, so that set.seed() governs.
draw_seed <- function() sample.int(.Machine$integer.max, 1)

# Runs `code` on a random stream of its own, and leaves the user's as it was.
with_fixed_seed <- function(code) {
  seed <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kinds <- RNGkind()
  on.exit(if (is.null(seed)) {
    suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", seed, globalenv()) # nolint: object_name.
  })
  set.seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  code
}

# Sums differ in their last digits with the order of their terms, so a sort by them ignores those.
sorting_digits <- 10

sorting_key <- function(x) signif(x, sorting_digits)

# `count` of the first `n` numbers, or all of them.
evenly_spaced <- function(n, count) as.integer(round(seq(1, n, length.out = min(n, count))))

# At most `most` evenly spaced elements.
thin <- function(x, most) {
  x[evenly_spaced(length(x), most)]
}

# Evenly spaced rows are enough for a hint, and leave the random seed alone.
thin_rows <- function(x, entries = 2e5, fewest = 30) {
  wanted <- max(fewest, entries %/% ncol(x))
  x[evenly_spaced(nrow(x), wanted), , drop = FALSE]
}

# About `most` rows, evenly spaced within each cluster, and of each at least the `fewest`. They are
# taken, and given, in this `order`.
stratified_rows <- function(labels, most, fewest, order = seq_along(labels)) {
  of_cluster <- function(rows) {
    wanted <- max(fewest, round(most * length(rows) / length(labels)))
    rows[evenly_spaced(length(rows), wanted)]
  }
  taken <- lapply(split(seq_along(labels), labels[order]), of_cluster)
  order[sort(unlist(taken, use.names = FALSE))]
}

# An order of the rows that depends on their values, so that the order in which they came cannot
# matter.
canonical_order <- function(x) order(sorting_key(rowSums(x^2, na.rm = TRUE)))
