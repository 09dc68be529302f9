# What the tools that count reads write: lists of matrices, and tables with genes in rows and
# columns that describe them.

# `data` with samples in rows, the table about its `genes` if it came with one, and the `assay` that
# was read from a list. Anything else stays as it is, as does a table with `wanted` variables in its
# columns.
unpack_tool_output <- function(data, assay, wanted, arg, call) {
  check_class_installed(data, call)
  check_assay_applies(data, assay, arg, call)
  if (is_tool_list(data)) {
    return(unpack_tool_list(data, assay, arg, call))
  }
  table <- plain_frame(data)
  fewest <- if (arg == "newdata") 1 else fewest_samples
  if (is_gene_table(table, fewest) && !any(colnames(table) %in% wanted)) {
    unpack_gene_table(table, arg, call)
  } else {
    list(data = data)
  }
}

tool_assays <- c("counts", "abundance")

# A fit's own assay, if a tool's list can have it; or else NULL.
tool_assay <- function(assay) if (isTRUE(assay %in% tool_assays)) assay

unpack_tool_list <- function(data, assay, arg, call) {
  filled <- c("counts", names(Filter(Negate(is.null), data)))
  name <- match_choice(assay %||% "counts", intersect(tool_assays, filled), "assay", call)
  values <- data[[name]]
  if (!is_matrix_like(values)) abort_unsupported(values, paste0(arg, "$", name), call)
  # tximport's other kinds of counts are corrected for the lengths already.
  by_length <- name == "counts" && identical(data[["countsFromAbundance"]], "no") &&
    identical(dim(data[["length"]]), dim(values))
  inform(
    c(
      "{.arg {arg}} is a result of {list_tool(data)}: reading {.code ${name}}, with samples in its
       columns.",
      i = if (by_length) "The counts are corrected for each gene's length in each sample."
    ),
    "tool"
  )
  if (by_length) values <- without_gene_offsets(values, data[["length"]], arg, call)
  genes <- if (is_sheet(data[["annotation"]])) plain_frame(data[["annotation"]])
  list(data = if (isS4(values)) Matrix::t(values) else t(values), genes = genes, assay = name)
}

# Whether the rows are genes and the columns samples. Genes' names on the rows are not enough, as a
# user may mean to cluster genes. It takes tallies of reads among the rows, or columns that describe
# the genes beside at least the `fewest` columns of samples.
is_gene_table <- function(table, fewest) {
  is_plain <- is.data.frame(table) || (is.matrix(table) && is.numeric(table))
  if (!is_plain || nrow(table) < fewest_rows_to_judge) {
    return(FALSE)
  }
  first <- if (is.data.frame(table) && ncol(table) > 0 && is_text(table[[1]])) table[[1]]
  names <- c(row_labels(table), as.character(first))
  any(is_tally_name(names)) || has_gene_columns(table, names, fewest)
}

has_gene_columns <- function(table, names, fewest) {
  kinds <- heading_kinds(colnames(table))
  described <- if (is.null(row_labels(table))) kinds[-1] else kinds
  any(!is.na(described)) && sum(is.na(kinds)) >= fewest &&
    (rows_are_genes(table, kinds) || !is.null(gene_example(names)))
}

# The row names, unless they are the row numbers that a sorted or filtered data frame keeps.
row_labels <- function(table) {
  if (!is.data.frame(table) || is.character(.row_names_info(table, type = 0L))) rownames(table)
}

# A column "Gene" in a table of patients has few values, and one that names the rows has many.
rows_are_genes <- function(table, kinds) {
  names_rows <- function(j) length(unique(table[, j])) > nrow(table) / 2
  all(c("sequence", "position") %in% kinds) ||
    any(vapply(which(kinds %in% c("id", "symbol")), names_rows, NA))
}

unpack_gene_table <- function(table, arg, call) {
  frame <- if (is.data.frame(table)) table else matrix_frame(table)
  # Text that is mostly numbers is a sample that was misread, and gets its own error.
  is_words <- function(column) is_text(column) && isFALSE(is_mostly_numbers(filled_text(column)))
  about <- !is.na(heading_kinds(names(frame))) | vapply(frame, is_words, NA)
  about <- about | is_filled_in_name(names(frame))
  genes <- new_frame(as.list(frame)[about], .row_names_info(frame, type = 0L))
  samples <- new_frame(as.list(frame)[!about], gene_ids(genes))
  values <- t(dense_matrix(samples, arg, call))
  inform(
    c(
      "{.arg {arg}} has genes in rows, so {nrow(values)} column{?s} {?is/are} read as samples.",
      i = if (any(about)) "Not samples: {name_column(frame, which(about))}.",
      i = "To cluster the genes instead, pass only the samples' columns and the genes' rows."
    ),
    "tool"
  )
  list(data = values, genes = genes)
}

matrix_frame <- function(x) {
  columns <- lapply(seq_len(ncol(x)), column_values, x = x)
  names(columns) <- colnames(x) %||% seq_along(columns)
  new_frame(columns, rownames(x) %||% .set_row_names(nrow(x)))
}

# The row names, or else the first column that tells all genes apart, or else the first with names.
gene_ids <- function(genes) {
  kinds <- heading_kinds(names(genes))
  is_naming <- kinds %in% c("id", "symbol") | (is.na(kinds) & vapply(genes, is_text, NA))
  if (!any(is_naming) || !is.null(row_labels(genes))) {
    return(.row_names_info(genes, type = 0L))
  }
  is_key <- function(column) !anyDuplicated(column) && !any(is_blank(column))
  naming <- as.list(genes)[is_naming]
  id_labels(Find(is_key, naming) %||% naming[[1]])
}
