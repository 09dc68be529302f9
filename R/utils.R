`%||%` <- function(x, y) if (is.null(x)) y else x

# The user's names, or positions where there are none.
display_names <- function(names, n, prefix = "") {
  names %||% paste0(prefix, seq_len(n))
}

# One draw from R's generator seeds all of the engine's, so that set.seed() governs.
draw_seed <- function() sample.int(.Machine$integer.max, 1)

# The column of each row's largest value.
row_argmax <- function(z) stats::setNames(max.col(z, "first"), rownames(z))

indicators <- function(labels, G) diag(G)[labels, , drop = FALSE]

flatten <- function(lists) as.list(unlist(lists, recursive = FALSE, use.names = FALSE))
