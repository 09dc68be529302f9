# Keeping the most variable features, for users of mfabiclust().

# The variances are summed over blocks of this size, so that sparse data is never dense as a whole.
variance_block_entries <- 5e6

#' Keep the most variable features
#'
#' Each row cluster costs a mean for every variable, so on wide data the BIC misses clusters that
#' differ in a few genes only. Keeping the features of highest variance is the usual remedy. It
#' uses no labels, so it does not flatter a later comparison with them.
#'
#' Variances are taken over the values that are not missing, on the scale of the data: take logs
#' of counts first, and filter before you standardise. Sparse and on-disk data are read in blocks.
#'
#' @param x A container, whose features are its rows; or, as for [mfabiclust()], a matrix or data
#'   frame whose features are its columns. See [mfabiclust-input].
#' @param n The number of features to keep. Ties go to the earlier feature.
#' @param assay For a container, the name or number of the assay to measure. The default is
#'   `"logcounts"` if there is one, and else the first.
#' @return `x` with only those features, in their original order. A data frame keeps its column
#'   of IDs. Where only some of the features that share a name are kept, the attribute
#'   `mfabiclustRepeats` says which, so that a fit can find them again in unfiltered data. In a
#'   Seurat object the filtered assay becomes the default, and the others stay whole.
#' @examples
#' head(filterFeatures(mtcars, 3))
#' @examplesIf requireNamespace("ALL", quietly = TRUE)
#' data(ALL, package = "ALL")
#' dim(filterFeatures(ALL, 200))
#' @export
filterFeatures <- function(x, n, assay = NULL) {
  call <- rlang::current_env()
  if (missing(n)) {
    abort("{.arg n}, the number of features to keep, must be given.", "argument")
  }
  n <- check_count(n, "n", call)
  check_assay_applies(x, assay, "x", call)
  variances <- feature_variances(x, assay, call)
  if (n > length(variances)) {
    inform("{.arg x} has only {length(variances)} feature{?s}, so all are kept.", "features")
  }
  keep <- sort(utils::head(order(-variances), n))
  kept <- if (is_container(x)) {
    keep_features(x, keep, names(variances), assay, call)
  } else if (is.data.frame(x)) {
    keep_columns(x, keep)
  } else {
    select_variables(as_table(x, "x", call), keep)
  }
  attr(kept, repeats_attribute) <- split_repeats(names(variances), keep)
  kept
}

keep_features <- function(x, keep, names, assay, call) {
  adapter <- container_adapter(x)
  if (is.null(adapter$focus)) {
    return(x[keep, ])
  }
  adapter$keep(adapter$focus(x, container_assay_name(x, assay, call)), names[keep])
}

keep_columns <- function(frame, keep) {
  spread <- spread_matrices(frame)
  ids <- find_ids(as.list(spread), seq_along(spread))
  keep <- sort(c(ids, setdiff(seq_along(spread), ids)[keep]))
  stats::setNames(select_variables(spread, keep), names(spread)[keep])
}

# Where only some of the features that share a name are kept: which they were (`turn`), and of how
# many. A fit stores this, so that it can find them again in unfiltered data. NULL if there is none.
split_repeats <- function(names, keep) {
  split <- keep[names[keep] %in% names[-keep]]
  if (length(split) > 0) {
    count <- tabulate(match(names, names))[match(names[split], names)]
    list(name = names[split], turn = occurrence(names)[split], count = count)
  }
}

# NA for a feature with fewer than two values. Two passes keep it exact far from zero.
feature_variances <- function(x, assay, call, block_entries = variance_block_entries) {
  if (is_container(x)) {
    values <- container_assay(x, assay, call)
    size <- dim(values)
    read <- function(i) t(dense_matrix(values[, i, drop = FALSE], "x", call))
    names <- rownames(values)
  } else {
    values <- suppressMessages(as_table(x, "x", call))
    if (is.data.frame(values)) values <- dense_matrix(values, "x", call)
    warn_transposed(values)
    size <- rev(dim(values))
    read <- function(i) dense_matrix(values[i, , drop = FALSE], "x", call)
    names <- colnames(values)
  }
  observations <- seq_len(size[2])
  blocks <- split(observations, ceiling(observations / max(1, block_entries %/% size[1])))
  moments_about <- function(centres) {
    add <- function(total, i) Map(`+`, engine_moments(less_by_column(read(i), centres)), total)
    lapply(Reduce(add, blocks, list(cross = numeric(size[1]), squares = 0, lost = 0)), c)
  }

  totals <- moments_about(numeric(size[1]))
  check_finite_features(totals$cross, names, call)
  counts <- rep_len(size[2] - totals$lost, size[1])
  squares <- moments_about(totals$cross / pmax(counts, 1))$squares
  stats::setNames(ifelse(counts > 1, squares / (counts - 1), NA_real_), names)
}

check_finite_features <- function(sums, names, call) {
  infinite <- which(!is.finite(sums))
  if (length(infinite) > 0) {
    abort(c(
      "{.arg x} must be finite, but has infinite values in
       {name_places('feature', names, infinite)}.",
      i = "{.code log(0)} gives -Inf: use {.fn log1p}, or set such cells to NA."
    ), "data", call)
  }
}
