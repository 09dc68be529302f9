# Display names for the variables, from `labels` or from the table that describes the genes.

# One for each variable of the source, NA where there is none; or NULL. `genes` has a row for each.
read_labels <- function(labels, genes, source, call) {
  ids <- source$dimnames[[2]]
  count <- source$dim[2]
  if (is.null(labels)) {
    labels <- symbol_column(genes)
    if (is.null(labels) || identical(as.character(labels), ids)) {
      return(NULL)
    }
  } else if (rlang::is_string(labels) && is.null(names(labels)) && count > 1) {
    labels <- gene_column(labels, genes, call)
  } else {
    tallies <- source$extras$variables
    if (is.null(names(labels)) && length(labels) == count + length(tallies)) {
      labels <- drop_at(labels, tallies)
    }
    labels <- matched_labels(labels, ids, count, call)
  }
  replace(as.character(labels), is_blank(labels), NA)
}

symbol_column <- function(genes) {
  symbols <- Filter(is_text, as.list(genes)[heading_kinds(names(genes)) %in% "symbol"])
  # Bioconductor's GENENAME is a long description, so a column of symbols comes first.
  symbols <- symbols[order(!grepl("symbol", names(symbols), ignore.case = TRUE))]
  Find(function(column) !all(is_blank(column)), symbols)
}

gene_column <- function(name, genes, call) {
  columns <- names(Filter(is_label_vector, as.list(genes)))
  if (!name %in% columns) {
    abort(
      c(
        "{.arg data} has no column {quote_text(name)} about its genes, named in {.arg labels}.",
        i = if (length(columns) > 0) {
          "There {cli::qty(length(columns))}{?is/are} {list_some(columns, quote_text)}."
        } else {
          "Give {.arg labels} as a vector, with a name to show for each variable."
        }
      ),
      "argument", call
    )
  }
  genes[[name]]
}

is_label_vector <- function(x) (is_text(x) || is.numeric(x)) && length(dim(x)) < 2

# A named vector is a table to look IDs up in, so it may lack some and hold others.
matched_labels <- function(labels, ids, count, call) {
  if (!is_label_vector(labels)) {
    expected <- "a vector of names, or the name of a column about the genes"
    abort_expected(labels, expected, "labels", call)
  }
  by_name <- !is.null(names(labels)) && !is.null(ids) && !identical(names(labels), ids)
  spelt <- if (by_name) spelt_as(ids, names(labels))
  problem <- if (by_name && !any(spelt %in% names(labels))) {
    c(
      "The names of {.arg labels}, such as {quote_text(names(labels)[1])}, must be IDs of the
       variables, such as {quote_text(ids[1])}.",
      i = "To match them by position, use {.code unname(labels)}."
    )
  } else if (!by_name && length(labels) != count) {
    c(
      "{.arg labels} must have an entry for each of the {format_count(count)} variables, not
       {format_count(length(labels))}.",
      i = "To label only some, name the entries by the variables' IDs."
    )
  }
  if (!is.null(problem)) abort(problem, "argument", call)
  inform_spellings(ids, spelt, "labels")
  if (by_name) labels[match(spelt, names(labels))] else labels
}
