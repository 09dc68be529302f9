# The adapter for Seurat objects. Each of Seurat's assays, here a `group`, has layers, and every
# layer counts as an assay, named as in "RNA/data".

seurat_adapter <- list(
  assays = function(x) seurat_layers(x)$name,
  full_name = function(x, name) seurat_full_name(x, name),
  assay = function(x, name, call) read_seurat_layer(x, name, call),
  focus = function(x, name) SeuratObject::`DefaultAssay<-`(x, value = find_layer(x, name)$group),
  # Subsetting the whole object would drop the assays that lack these features.
  keep = function(x, features) {
    group <- SeuratObject::DefaultAssay(x)
    # SeuratObject 5 warns that the layers' features have changed, which is what was asked for.
    x@assays[[group]] <- suppressWarnings(subset(x[[group]], features = features))
    x
  },
  samples = function(x) x@meta.data,
  reductions = function(x) lapply(x@reductions, methods::slot, "cell.embeddings"),
  features = function(x) x[[SeuratObject::DefaultAssay(x)]][[]],
  set_tables = function(x, samples, features, focused) {
    group <- SeuratObject::DefaultAssay(focused)
    x@meta.data <- samples
    if (has_fixed_layers(x[[group]])) {
      x@assays[[group]]@meta.features <- features
    } else {
      x@assays[[group]]@meta.data <- `rownames<-`(features, NULL)
    }
    x
  }
)

# The class `Assay` has three layers. Its successor in SeuratObject 5 has any number.
has_fixed_layers <- function(assay) methods::is(assay, "Assay")

# The layers that hold values, with the default assay first and in each the logged "data" first.
# Splitting turns "counts" into "counts.a" and "counts.b", which keep the `kind` "counts". Where a
# subset leaves only one of them, it goes by that kind again.
seurat_layers <- function(x) {
  describe <- function(group) {
    layer <- filled_layers(x[[group]])
    kind <- sub("^(counts|data|scale[.]data)[.].*", "\\1", layer)
    short <- ifelse(kind %in% kind[duplicated(kind)], layer, kind)
    layers <- data.frame(group = rep(group, length(layer)), layer, kind)
    layers$name <- sprintf("%s/%s", group, short)
    layers[order(kind != "data", kind != "counts"), ]
  }
  do.call(rbind, lapply(union(SeuratObject::DefaultAssay(x), names(x@assays)), describe))
}

filled_layers <- function(assay) {
  if (!has_fixed_layers(assay)) {
    return(as.character(names(assay@layers)))
  }
  Filter(function(layer) nrow(methods::slot(assay, layer)) > 0, c("data", "counts", "scale.data"))
}

find_layer <- function(x, name) {
  layers <- seurat_layers(x)
  layers[match(name, layers$name), ]
}

# `name` is an assay, a layer or both. It is looked up whole, since a layer's name may hold a "/".
seurat_full_name <- function(x, name) {
  layers <- seurat_layers(x)
  wanted <- c(name, paste0(SeuratObject::DefaultAssay(x), "/", name))
  found <- c(
    which(layers$group == name),
    which(paste0(layers$group, "/", layers$layer) %in% wanted),
    which(paste0(layers$group, "/", layers$kind) %in% wanted)
  )
  layers$name[found[1]]
}

read_seurat_layer <- function(x, name, call) {
  found <- find_layer(x, name)
  assay <- x[[found$group]]
  values <- if (has_fixed_layers(assay)) {
    methods::slot(assay, found$layer)
  } else {
    getExportedValue("SeuratObject", "LayerData")(assay, layer = found$layer)
  }
  check_layer_is_whole(values, assay, name, call)
  cells <- intersect(colnames(x), colnames(values))
  if (length(cells) < ncol(x)) {
    inform(
      c(
        "Reading the {format_count(length(cells))} of the {format_count(ncol(x))} cells that assay
         {.val {name}} holds.",
        i = "For the others, name an assay that has them as {.arg assay}, here or in {.fn predict}."
      ),
      "assay"
    )
  }
  if (identical(colnames(values), cells)) values else values[, cells, drop = FALSE]
}

check_layer_is_whole <- function(values, assay, name, call) {
  if (ncol(values) < ncol(assay)) {
    abort(
      c(
        "Layer {.val {name}} holds only {ncol(values)} of its assay's {ncol(assay)} cells.",
        i = "Join split layers with {.fn SeuratObject::JoinLayers}, or pass just those cells."
      ),
      "data", call
    )
  }
}
