# The normalisation that a container holds for its counts, and its assay of logged values.

# The assay that mfabiclustAuto() reads by default if it is not `logcounts` or the first; or NULL.
logged_assay <- function(data) {
  adapter <- container_adapter(data)
  # Seurat's layers have fixed meanings, and its adapter puts the logged one first.
  names <- if (!is.null(adapter) && is.null(adapter$full_name)) adapter$assays(data)
  logged <- grepl("(?i:(^|[^a-z])(r?log|vst|vsd|rld|voom|lcpm))|[a-z](Log|VST)", names, perl = TRUE)
  others <- "log[^a-z]*(fc|fold|p$|p[._]?val|lik|odds|ical)|offset|weight|scaled|factor"
  found <- names[logged & !grepl(others, names, ignore.case = TRUE)]
  if (length(found) > 0 && !"logcounts" %in% names) found[1]
}

# The `values` of a container's assay, and their `size_factors`: one for each sample, up to a
# constant, or NULL. Whatever else the container's offsets hold is divided out of the values.
normalised_assay <- function(x, assay, arg, call) {
  values <- container_assay(x, assay, call)
  normalisation <- container_adapter(x)$normalisation
  if (is.null(normalisation) || !identical(container_assay_name(x, assay, call), "counts")) {
    return(list(values = values))
  }
  own <- normalisation(x)
  by_gene <- own$factors %||% own$lengths
  if (!is.null(by_gene)) values <- without_gene_offsets(values, by_gene, arg, call)
  sizes <- if (is.null(own$factors)) own$sizes else exp(colMeans(log(as.matrix(own$factors))))
  unusable <- which(!(is.finite(sizes) & sizes > 0))
  if (length(unusable) > 0) {
    return(list(values = values, cautions = caution_size_factors(colnames(values), unusable, arg)))
  }
  list(values = values, size_factors = as.vector(sizes))
}

# `factors` has a multiplier for each count, such as the gene's length in that sample. What varies
# by gene alone or by sample alone is left in. The result is rounded, so that it is counts still.
without_gene_offsets <- function(counts, factors, arg, call) {
  offsets <- suppressWarnings(log(dense_matrix(factors, arg, call)))
  offsets[!is.finite(offsets)] <- NA
  offsets <- offsets - rowMeans(offsets, na.rm = TRUE)
  offsets <- offsets - rep(colMeans(offsets, na.rm = TRUE), each = nrow(offsets))
  offsets[is.na(offsets)] <- 0
  round(dense_matrix(counts, arg, call) / exp(unname(offsets)))
}

caution_size_factors <- function(names, unusable, arg) {
  caution("size_factors", c(
    "The size factors in {.arg {arg}} are not used, as they are missing or not positive for
     {name_places('sample', names, unusable)}.",
    "To use them, compute them again without such samples."
  ))
}
