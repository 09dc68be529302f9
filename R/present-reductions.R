# A fit's components and map as reduced dimensions of a container, where its own plots look for
# them.

# Only a result of mfabiclustAuto() has any, but every fit takes away those of the one it replaces.
write_reductions <- function(x, fit, prefix, call) {
  adapter <- reductions_adapter(x)
  if (is.null(adapter)) {
    return(x)
  }
  places <- locate(fit, "rows", colnames(x), unname(ncol(x)), "x", call, partial = TRUE)
  rows <- match(seq_len(ncol(x)), places)
  fitted <- rows[!is.na(rows)]
  for (kind in names(reduction_kinds)) {
    name <- paste0(prefix, kind)
    key <- reduction_key(prefix, kind)
    earlier <- adapter$get(x, name)
    if (!is.null(earlier) && !isTRUE(startsWith(colnames(earlier) %||% "", key)[1])) {
      warn(c(
        "{.arg x} has a reduced dimension {.val {name}} of its own, which is left as it is.",
        i = "Use another {.arg prefix} to add the fit's."
      ), "reduction")
      next
    }
    values <- if (!is.null(fit[["components"]])) reduction_kinds[[kind]](fit, fitted, call)
    if (!is.null(values)) {
      values <- values[match(rows, fitted), , drop = FALSE]
      dimnames(values) <- list(colnames(x), paste0(key, seq_len(ncol(values))))
    }
    if (!is.null(values %||% earlier)) x <- adapter$set(x, name, values, key, fitted_part(x, fit))
  }
  x
}

# Seurat's plots look for a reduction with "umap" in its name, and failing that for one with "pca".
reduction_kinds <- list(
  pca = function(fit, rows, call) fit$components[rows, , drop = FALSE],
  umap = function(fit, rows, call) {
    if (requireNamespace("uwot", quietly = TRUE)) {
      return(sample_map(fit, rows, call))
    }
    inform("The map is left out, since it needs the package {.pkg uwot}.", "package")
    NULL
  }
)

# The start of the columns' names, by which a later call knows them for its own. Seurat wants
# letters and digits before one underscore, and a different key for each reduction.
reduction_key <- function(prefix, kind) {
  own <- gsub("^mfabiclust|[^A-Za-z0-9]", "", prefix, useBytes = TRUE)
  paste0("mfabiclust", own, toupper(kind), "_")
}

# `get()` gives a reduction's matrix or NULL, and `set()` replaces it, or removes it if given NULL.
# Containers that have no reduced dimensions have no adapter.
reductions_adapter <- function(x) {
  if (methods::is(x, "SingleCellExperiment")) {
    list(
      get = function(x, name) {
        if (name %in% SingleCellExperiment::reducedDimNames(x)) {
          SingleCellExperiment::reducedDim(x, name)
        }
      },
      set = function(x, name, values, ...) {
        SingleCellExperiment::`reducedDim<-`(x, name, value = values)
      }
    )
  } else if (methods::is(x, "Seurat")) {
    list(
      get = function(x, name) {
        if (name %in% names(x@reductions)) SeuratObject::Embeddings(x@reductions[[name]])
      },
      set = function(x, name, values, key, fitted) {
        assay <- SeuratObject::DefaultAssay(fitted)
        x@reductions[[name]] <- if (!is.null(values)) {
          SeuratObject::CreateDimReducObject(values, assay = assay, key = key, global = TRUE)
        }
        x
      }
    )
  }
}

# Where a container's assays differ in their features, the results are about those of the fit's.
fitted_part <- function(x, fit) {
  focus <- container_adapter(x)$focus
  known <- !is.null(focus) && is.character(fit[["assay"]]) && !is.na(find_assay(x, fit[["assay"]]))
  if (known) focus(x, container_assay_name(x, fit[["assay"]])) else x
}
