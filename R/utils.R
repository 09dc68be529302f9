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
