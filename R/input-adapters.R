# An adapter is a list of functions of a container `x`:
#
# * `assays(x)`: the assays' names, the usual choice first, and `assay(x, name, call)`: one of them;
# * `samples(x)` and `features(x)`: its tables, which `set_tables(x, samples, features)` replaces;
# * optionally `full_name(x, name)`, which expands a short name of an assay, and `focus(x, name)`,
#   which makes the rows of `x` those of that assay. `set_tables()` then takes its result last.

# NULL for anything but a container. DESeq2's classes extend `SummarizedExperiment`.
container_adapter <- function(x) {
  if (!isS4(x)) {
    NULL
  } else if (methods::is(x, "SummarizedExperiment")) {
    experiment_adapter
  } else if (methods::is(x, "ExpressionSet")) {
    expression_set_adapter
  } else if (methods::is(x, "EList") || methods::is(x, "EListRaw")) {
    list_adapter("limma", values = "E", samples = "targets")
  } else if (methods::is(x, "DGEList")) {
    list_adapter("edgeR", values = "counts", samples = "samples")
  } else if (methods::is(x, "Seurat")) {
    seurat_adapter
  }
}

experiment_adapter <- list(
  assays = function(x) {
    count <- length(SummarizedExperiment::assays(x, withDimnames = FALSE))
    SummarizedExperiment::assayNames(x) %||% character(count)
  },
  assay = function(x, name, call) SummarizedExperiment::assay(x, name),
  samples = function(x) SummarizedExperiment::colData(x),
  features = function(x) SummarizedExperiment::rowData(x),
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

# Each of Seurat's assays has layers, and here every layer is an assay, named as in "RNA/data".
seurat_adapter <- list(
  assays = function(x) {
    groups <- union(SeuratObject::DefaultAssay(x), names(x@assays))
    unlist(lapply(groups, function(group) sprintf("%s/%s", group, seurat_layers(x[[group]]))))
  },
  full_name = function(x, name) {
    if (name %in% names(x@assays)) {
      paste0(name, "/", seurat_layers(x[[name]])[1])
    } else if (grepl("/", name, fixed = TRUE)) {
      name
    } else {
      paste0(SeuratObject::DefaultAssay(x), "/", name)
    }
  },
  assay = function(x, name, call) {
    values <- seurat_layer(x[[dirname(name)]], basename(name))
    if (ncol(values) < ncol(x)) {
      abort(
        c(
          "Assay {.val {name}} holds only {ncol(values)} of the {ncol(x)} cells.",
          i = "Join split layers with {.fn SeuratObject::JoinLayers}, or pass just those cells."
        ),
        "data", call
      )
    }
    if (identical(colnames(values), colnames(x))) values else values[, colnames(x), drop = FALSE]
  },
  focus = function(x, name) SeuratObject::`DefaultAssay<-`(x, value = dirname(name)),
  samples = function(x) x@meta.data,
  features = function(x) x[[SeuratObject::DefaultAssay(x)]][[]],
  set_tables = function(x, samples, features, focused) {
    group <- SeuratObject::DefaultAssay(focused)
    x@meta.data <- samples
    if (methods::is(x[[group]], "Assay")) {
      x@assays[[group]]@meta.features <- features
    } else {
      x@assays[[group]]@meta.data <- `rownames<-`(features, NULL)
    }
    x
  }
)

# Those that hold values, with the logged "data" first. The class `Assay` has three fixed layers;
# its successor in SeuratObject 5 has any number.
seurat_layers <- function(group) {
  layers <- if (methods::is(group, "Assay")) {
    is_filled <- function(layer) nrow(methods::slot(group, layer)) > 0
    Filter(is_filled, c("data", "counts", "scale.data"))
  } else {
    names(group@layers)
  }
  layers[order(!startsWith(layers, "data"), !startsWith(layers, "counts"))]
}

seurat_layer <- function(group, layer) {
  if (methods::is(group, "Assay")) {
    methods::slot(group, layer)
  } else {
    getExportedValue("SeuratObject", "LayerData")(group, layer = layer)
  }
}
