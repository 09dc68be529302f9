# Parts of a table of counts that are no measurements: tallies of reads among the genes, and the
# genes' lengths or positions among the samples. They are known by name, and set aside.

# A spreadsheet's total may have been rounded, or leave out a few small rows.
total_tolerance <- 0.01

# Positions in a genome run to millions, and few counts have so high a median.
least_median_position <- 1e4

# The positions of such `samples` and `variables` in `values`, and `cautions` that name them.
# `values` has samples in columns if it is `turned`. Variables named in `wanted` are never extras.
find_extras <- function(values, turned, wanted, arg, call) {
  genes <- if (turned) rownames(values) else colnames(values)
  samples <- if (turned) colnames(values) else rownames(values)
  read_sample <- function(i) dense_matrix(take_samples(values, i, turned), arg, call)
  is_wide <- length(genes) > widest_table && all(dim(values) > 0)
  totals <- if (is_wide) total_columns(genes, read_sample)
  tallies <- sort(c(which(is_tally_name(genes, bare = is_wide)), totals))
  tallies <- tallies[!genes[tallies] %in% wanted]
  annotations <- annotation_rows(samples, read_sample)
  list(
    samples = annotations, variables = tallies,
    cautions = bind_cautions(
      caution_tallies(genes, tallies, arg), caution_annotations(samples, annotations, arg)
    )
  )
}

without_extras <- function(values, extras, turned) {
  dropped <- extras[if (turned) c("variables", "samples") else c("samples", "variables")]
  if (length(dropped[[1]]) > 0) values <- values[-dropped[[1]], , drop = FALSE]
  if (length(dropped[[2]]) > 0) values <- values[, -dropped[[2]], drop = FALSE]
  values
}

# A spreadsheet's "Total" is known by its name, and by holding the sum of the first sample's values.
total_columns <- function(names, read_sample) {
  holds_total <- function(j) {
    values <- read_sample(1L)
    isTRUE(all.equal(values[j], sum(values[-j], na.rm = TRUE), tolerance = total_tolerance))
  }
  Filter(holds_total, which(heading_kinds(names) == "summary"))
}

# "Start" and "End" could be samples of a time course, unless they hold positions in a genome.
annotation_rows <- function(names, read_sample) {
  holds_positions <- function(i) {
    values <- read_sample(i)
    are_counts(values) && isTRUE(stats::median(values, na.rm = TRUE) > least_median_position)
  }
  kinds <- heading_kinds(names)
  positions <- Filter(holds_positions, which(kinds == "position"))
  sort(c(which(kinds %in% c("id", "sequence", "size", "summary")), positions))
}

caution_tallies <- function(names, index, arg) {
  if (length(index) > 0) {
    caution("tallies", c(
      "{.arg {arg}} holds tallies of reads beside its genes: {list_places(names, index)}.",
      "They would distort the libraries' sizes, and were set aside.",
      "Drop them first to avoid this caution."
    ))
  }
}

caution_annotations <- function(names, index, arg) {
  if (length(index) > 0) {
    caution("annotation", c(
      "{.arg {arg}} holds descriptions of the variables beside its samples:
       {list_places(names, index)}.",
      "They were set aside. Drop them first, or rename any that is a sample."
    ))
  }
}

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
