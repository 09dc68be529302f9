# An adapter is a list of functions of a container `x`:
#
# * `assays(x)`: the assays' names, the usual choice first, and `assay(x, name, call)`: one of them;
# * `samples(x)` and `features(x)`: its tables, which `set_tables(x, samples, features)` replaces;
# * optionally `full_name(x, name)`, which expands a short name of an assay;
# * where assays differ in their features, `focus(x, name)`, which makes the rows of `x` those of
#   that assay, and `keep(x, features)`, which keeps some of them. `set_tables()` then takes the
#   result of `focus()` last;
# * optionally `reductions(x)`: its reduced dimensions, as a named list of matrices;
# * optionally `normalisation(x)`: what it knows of its assay "counts". That is the libraries'
#   `sizes`; or `factors` for each count, which include them; or `lengths`, which do not.

# NULL for anything but a container. DESeq2's classes extend `SummarizedExperiment`.
container_adapter <- function(x) {
  check_class_installed(x)
  if (!isS4(x)) {
    NULL
  } else if (methods::is(x, "SummarizedExperiment")) {
    experiment_adapter
  } else if (methods::is(x, "ExpressionSet")) {
    expression_set_adapter
  } else if (methods::is(x, "EList") || methods::is(x, "EListRaw")) {
    list_adapter("limma", values = "E", samples = "targets")
  } else if (methods::is(x, "DGEList")) {
    adapter <- list_adapter("edgeR", values = "counts", samples = "samples")
    c(adapter, normalisation = edger_normalisation)
  } else if (methods::is(x, "Seurat")) {
    seurat_adapter
  }
}

experiment_adapter <- list(
  assays = function(x) {
    count <- length(SummarizedExperiment::assays(x, withDimnames = FALSE))
    SummarizedExperiment::assayNames(x) %||% character(count)
  },
  # Matrix prints a note when it is given no names.
  assay = function(x, name, call) {
    SummarizedExperiment::assay(x, name, withDimnames = any(lengths(dimnames(x)) > 0))
  },
  samples = function(x) SummarizedExperiment::colData(x),
  features = function(x) SummarizedExperiment::rowData(x),
  reductions = function(x) {
    if (methods::is(x, "SingleCellExperiment")) as.list(SingleCellExperiment::reducedDims(x))
  },
  # DESeq2 and SingleCellExperiment name their size factors alike. The rest is edgeR's or DESeq2's.
  normalisation = function(x) {
    samples <- SummarizedExperiment::colData(x)
    optional <- function(name) {
      if (name %in% SummarizedExperiment::assayNames(x)) SummarizedExperiment::assay(x, name)
    }
    # tximeta's other kinds of counts are corrected for the lengths already.
    needs_lengths <- identical(S4Vectors::metadata(x)[["countsFromAbundance"]], "no")
    list(
      sizes = samples[["sizeFactor"]] %||% effective_library_sizes(samples),
      factors = optional("normalizationFactors"),
      lengths = optional("avgTxLength") %||% if (needs_lengths) optional("length")
    )
  },
  set_tables = function(x, samples, features, ...) {
    SummarizedExperiment::colData(x) <- samples
    SummarizedExperiment::rowData(x) <- features
    x
  }
)

expression_set_adapter <- list(
  # These are kept in an environment, so "first" has to be given a meaning.
  assays = function(x) union("exprs", sort(Biobase::assayDataElementNames(x))),
  assay = function(x, name, call) Biobase::assayData(x)[[name]],
  samples = function(x) Biobase::phenoData(x),
  features = function(x) Biobase::featureData(x),
  set_tables = function(x, samples, features, ...) {
    Biobase::phenoData(x) <- samples
    Biobase::featureData(x) <- features
    x
  }
)

# limma's and edgeR's containers are lists, in which the tables are optional. Their package has
# the methods that give them rows and columns.
list_adapter <- function(package, values, samples) {
  check_bioconductor(package, call = NULL)
  or_empty <- function(table, size, names) {
    if (anyNA(names) || anyDuplicated(names)) names <- NULL
    table %||% data.frame(matrix(0, size, 0), row.names = names)
  }
  list(
    assays = function(x) if (!is.null(x[[values]])) values,
    assay = function(x, name, call) x[[name]],
    samples = function(x) or_empty(x[[samples]], ncol(x), colnames(x)),
    features = function(x) or_empty(x[["genes"]], nrow(x), rownames(x)),
    set_tables = function(x, sample_table, feature_table, ...) {
      x[[samples]] <- sample_table
      x[["genes"]] <- feature_table
      x
    }
  )
}

# Offsets are natural logarithms, for each sample or for each count, and overrule the other sizes.
edger_normalisation <- function(x) {
  offset <- x[["offset"]]
  if (is.null(offset)) {
    list(sizes = effective_library_sizes(x[["samples"]]))
  } else if (is.null(dim(offset))) {
    list(sizes = exp(rep_len(offset, ncol(x))))
  } else {
    list(factors = exp(as.matrix(offset)))
  }
}

# Factors that are all 1 are edgeR's default, and mean that it has not normalised.
effective_library_sizes <- function(samples) {
  factors <- samples[["norm.factors"]]
  if (!all(factors %in% 1) && !is.null(samples[["lib.size"]])) samples[["lib.size"]] * factors
}
