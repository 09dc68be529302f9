# What each of several assays adds to a fit.

# The assay of each variable at `index` as a factor, or NULL for a fit of one.
variable_assays <- function(fit, index) {
  if (!is.null(fit[["recipe"]]$assays)) recipe_assays(fit$recipe, index)
}

# `fit$assays` at the resolution `G`.
assay_table <- function(partition, G, settings) {
  labels <- partition$resolutions$classification[, as.character(G)]
  stored <- partition$stage$assays
  separations <- vapply(stored$lenders, separation, 0, labels, G)
  agreement <- function(alone) {
    if (G %in% colnames(alone)) adjusted_rand(alone[, as.character(G)], labels) else NA_real_
  }
  data.frame(
    assay = names(separations), samples = lengths(lapply(stored$lenders, `[[`, "rows")),
    variables = lengths(assay_columns(partition$recipe)),
    weight = partition$recipe$assay_weights, share = separations / sum(separations),
    agreement = vapply(stored$alone, agreement, 0), row.names = NULL
  )
}

# The sum of squares of an assay's scores between the clusters; or all of it, if there is only one.
separation <- function(assay, labels, G) {
  labels <- labels[assay$rows]
  if (G == 1) sum(assay$scores^2) else sum(rowsum(assay$scores, labels)^2 / c(table(labels)))
}

# Of two partitions, on the samples that both have: 1 if they are the same, and 0 by chance.
adjusted_rand <- function(one, other) {
  counts <- table(one, other)
  pairs <- function(counts) sum(choose(counts, 2))
  margins <- c(pairs(rowSums(counts)), pairs(colSums(counts)))
  expected <- prod(margins) / pairs(sum(counts))
  (pairs(counts) - expected) / (mean(margins) - expected)
}

# The summary's table of `fit$assays`, or no lines for a fit of one assay.
assay_lines <- function(assays) {
  if (is.null(assays)) {
    return(character())
  }
  columns <- list(
    Samples = format_count(assays$samples), Variables = format_count(assays$variables),
    Weight = two_decimals(assays$weight), Share = format_share(assays$share),
    `Agreement alone` = two_decimals(assays$agreement)
  )
  cells <- lapply(Map(c, names(columns), columns), format, justify = "right")
  names <- format(c("Assay", short_names(assays$assay)))
  trimws(do.call(paste, c(list(names), unname(cells), sep = "  ")), "right")
}
