# Slips in reading a file that leave a numeric table, so that nothing else would show them.
# Each could also be real data: it is fitted as it is, with a warning.

# With fewer rows, real data shows these patterns by chance.
fewest_rows_to_judge <- 10

# Unsorted IDs are told from a measurement by a spread this many times that of any other column.
least_id_spread_ratio <- 100

# The names are a lost row if this share of them lie within the range of the values below them.
# Fewer names would do so by chance.
least_share_in_range <- 0.75
fewest_lost_values <- 3

# A row of totals may have been rounded.
totals_row_tolerance <- 1e-3

# Names of genes are sought in the row names and the first columns of text, up to so many in all.
most_examined_labels <- 10

warn_misreads <- function(x) {
  if (nrow(x) < fewest_rows_to_judge) {
    return(invisible())
  }
  warn_fitted_ids(x)
  if (!is.null(colnames(x))) {
    warn_lost_row(x)
    warn_totals(x)
  }
}

# Columns of IDs that `take_ids()` leaves in the data: in a matrix, with repeated values, or under
# a name that does not suggest an ID.
warn_fitted_ids <- function(x) {
  names <- colnames(x) %||% character(ncol(x))
  named <- which(is_id_name(names) | hints_at_id(names))
  named <- Filter(function(j) are_counts(column_values(x, j)), named)
  ids <- sort(union(named, numbered_columns(x)))
  if (length(ids) > 0) {
    warn(
      c(
        "The values in {name_column(x, ids)} look like row numbers or IDs, yet are fitted as
         measurements.",
        i = "If they are not measurements, drop them."
      ),
      "misread"
    )
  }
}

# Names that suggest an ID: too weakly for `take_ids()` to drop a column, but enough to warn.
hints_at_id <- function(names) {
  things <- "gene|probe|patient|sample|subject|case|record|cell|donor|tax|row|obs"
  pattern <- sprintf("^(%s)[._ ]?(id|no|nr|code|key)$|entrez|barcode|accession", things)
  grepl(paste0(pattern, "|^(mrn|pmid|seqn|patient)$"), names, ignore.case = TRUE, useBytes = TRUE)
}

# Distinct whole numbers that run without a gap, unless they are ranks; or that stand alone among
# other values, and are sorted or dwarf them.
numbered_columns <- function(x) {
  probe <- x[c(1, 2, nrow(x)), , drop = FALSE]
  whole <- which(colSums(probe >= 0 & probe == round(probe), na.rm = TRUE) == nrow(probe))
  alone <- length(whole) == 1 && ncol(x) > 1
  close <- abs(probe[3, whole] - probe[1, whole]) < nrow(x) & probe[2, whole] != probe[1, whole]
  unname(Filter(function(j) is_numbering(x, j, alone), whole[alone | close]))
}

is_numbering <- function(x, j, alone) {
  values <- column_values(x, j)
  gapless <- isTRUE(max(values) - min(values) == nrow(x) - 1)
  if (!(gapless || alone) || !all(!anyNA(values), are_counts(values), !anyDuplicated(values))) {
    return(FALSE)
  }
  !is.unsorted(values) || if (gapless) min(values) != 1 else dwarfs_others(x, j)
}

dwarfs_others <- function(x, j) {
  spreads <- column_spreads(thin_rows(x))
  isTRUE(all(spreads[j] >= least_id_spread_ratio * spreads[-j]))
}

# A file without a header loses its first row to the names. Wavelengths, time points and gene
# IDs are numbers too, but they are sorted, or unrelated to the values below them.
warn_lost_row <- function(x) {
  pattern <- "^X?([-.]?[0-9]+([.,][0-9]+)?)[.0-9]*$"
  if (ncol(x) < fewest_lost_values || !all(grepl(pattern, colnames(x), useBytes = TRUE))) {
    return(invisible())
  }
  # `make.names()` writes -1.5 as "X.1.5".
  values <- as.numeric(sub("^[.]", "-", chartr(",", ".", sub(pattern, "\\1", colnames(x)))))
  spans <- vapply(seq_len(ncol(x)), function(j) observed_span(column_values(x, j)), numeric(2))
  sorted <- !is.unsorted(values) || !is.unsorted(rev(values))
  if (!sorted && mean(values >= spans[1, ] & values <= spans[2, ]) >= least_share_in_range) {
    warn(
      c(
        "The column names look like a row of data: {list_places(colnames(x), seq_len(ncol(x)))}.",
        i = "If the file has no header, read it with {.code header = FALSE}."
      ),
      "misread"
    )
  }
}

warn_totals <- function(x) {
  last <- x[nrow(x), ]
  others <- colSums(x, na.rm = TRUE) - last
  if (isTRUE(all(abs(others - last) <= totals_row_tolerance * abs(last)))) {
    warn(
      c(
        "The last row is the sum of all the others, yet is fitted as an observation.",
        i = "If it holds totals, drop it."
      ),
      "misread"
    )
  }
}

# readr takes the other decimal mark for one between thousands, so `read_csv2()` reads 14.23 as
# 1423. Its record of the column types is the only trace.
warn_lost_marks <- function(data) {
  types <- if (inherits(data, "spec_tbl_df")) attr(data, "spec")$cols
  stripped <- which(vapply(types, inherits, NA, "collector_number"))
  if (length(stripped) > length(types) / 2) {
    warn(
      c(
        "readr removed points or commas from the numbers in
         {name_places('column', names(types), stripped)}.",
        i = "If those were decimal marks, read the file again with
             {.code locale = readr::locale(decimal_mark = )}."
      ),
      "misread"
    )
  }
}

# Tables that come with genes in rows, as most expression files do. Shape alone cannot tell, since
# a tall table may as well be many cells by a few markers, so the names decide.

transposed_hint <- "Observations go in rows. If yours are the columns, transpose the data with
  {.fn t}, once any names are row names and only numbers are left."

# Genes are a fair thing to cluster, so the table is still taken as it is.
warn_transposed <- function(x) {
  sign <- if (!is_container(x)) transposed_sign(x)
  if (!is.null(sign)) {
    warn(
      c(
        "The data looks transposed: {sign}.",
        i = transposed_hint,
        i = "To cluster the {format_count(nrow(x))} rows, ignore this."
      ),
      "transposed"
    )
  }
}

# In words, what shows that genes are in rows; or NULL.
transposed_sign <- function(x) {
  if (nrow(x) < fewest_rows_to_judge || ncol(x) < 2 || !is.null(gene_example(colnames(x)))) {
    return(NULL)
  }
  labels <- c(list(given_row_names(x)), if (is.data.frame(x)) Filter(is_text, as.list(x)))
  labels <- utils::head(labels, most_examined_labels)
  gene <- unlist(lapply(labels, function(names) gene_example(as.character(names))))
  if (!is.null(gene)) {
    paste("its rows have the names of genes, such as", quote_text(gene[1]))
  } else if (nrow(x) > ncol(x) && is.null(sample_example(labels[[1]]))) {
    heading_sign(colnames(x))
  }
}

heading_sign <- function(names) {
  sample <- sample_example(names)
  first <- common_example(names[1], "(?i)^(entrez|(gene|probe)[._ ]?(id|symbol)|id_ref)")
  if (!is.null(sample)) {
    paste("its columns have the names of samples, such as", quote_text(sample))
  } else if (!is.null(first)) {
    paste("its first column is", quote_text(first))
  }
}

# Before the columns of new data are found wanting, its rows are looked at.
check_orientation <- function(table, input, call) {
  wanted <- input$names[input$used]
  widths <- c(input$width, length(input$used))
  turned <- if (is.null(wanted) || is.null(dimnames(table))) {
    nrow(table) %in% widths && !ncol(table) %in% widths && length(input$used) > fewest_rows_to_judge
  } else {
    mean(wanted %in% given_row_names(table)) > 0.5 && !any(wanted %in% colnames(table))
  }
  if (turned) {
    abort(
      c("{.arg newdata} looks transposed: the fit's variables are its rows.", i = transposed_hint),
      "data", call
    )
  }
}
