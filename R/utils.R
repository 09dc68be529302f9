`%||%` <- function(x, y) if (is.null(x)) y else x

# A data frame's automatic row numbers are no names.
given_row_names <- function(x) {
  if (!is.data.frame(x) || .row_names_info(x) > 0) rownames(x)
}

# One draw from R's generator seeds all of the engine's, so that set.seed() governs.
draw_seed <- function() sample.int(.Machine$integer.max, 1)

# The column of each row's largest value.
row_argmax <- function(z) stats::setNames(max.col(z, "first"), rownames(z))

indicators <- function(labels, G) diag(G)[labels, , drop = FALSE]

flatten <- function(lists) as.list(unlist(lists, recursive = FALSE, use.names = FALSE))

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

# `count` of the first `n` numbers, or all of them.
evenly_spaced <- function(n, count) as.integer(round(seq(1, n, length.out = min(n, count))))

# R collects garbage only once its heap has grown by a share of its size. With very many samples
# that share is gigabytes, so the steps that leave most behind collect it themselves.
collect_garbage <- function(samples) {
  if (samples > 2e5) {
    gc()
    engine_value(.Call(wrap__release_free_memory))
  }
}
