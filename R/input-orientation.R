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
  gene <- unlist(lapply(utils::head(labels, 10), function(names) gene_example(as.character(names))))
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

gene_example <- function(names) {
  accession <- paste(
    "^ENS[A-Z]*[GTP][0-9]{6}", "_[as]t$", "^ILMN_[0-9]", "^A_[0-9]+_P[0-9]", "^cg[0-9]{8}$",
    "^[NX][MRP]_[0-9]", "^AT[1-5]G[0-9]{5}", "^(FBgn|WBGene)[0-9]", "^Y[A-P][LR][0-9]{3}[CW]",
    "^[a-z]{3}-(miR|mir|let)-", "^(?i:gene|probe|transcript)[._ -]?[0-9]+$",
    sep = "|"
  )
  common_example(names, accession) %||% symbol_example(names)
}

# Symbols follow no pattern, but any long list of them has members of several large families.
symbol_example <- function(names) {
  family <- "^(RP[LS]|SLC|ZNF|ZFP|COL|KRT|TMEM|FAM|CYP|CXCL|CCL|CD|IL|MMP|HOX[A-D]|S100A)[0-9].*"
  names <- thin(names, 2000)
  members <- grep(family, names, ignore.case = TRUE, useBytes = TRUE, value = TRUE)
  families <- unique(sub(family, "\\U\\1", members, TRUE, perl = TRUE, useBytes = TRUE))
  if (length(families) >= 3 && length(members) >= 0.02 * length(names)) members[1]
}

sample_example <- function(names) {
  common_example(names, paste(
    "^(GSM|[SED]R[RXS]|SAM[NED]A?)[0-9]{3}", "^(TCGA|TARGET|GTEX)[-._]", "[ACGT]{12}",
    "(?i:[.](cel|bam|fastq)([.]gz)?$)",
    "^(?i:sample|patient|subject|donor|cell|tumou?r|normal|control|ctrl|treated)[._ -]?[0-9]+$",
    sep = "|"
  ))
}

# The first name with the pattern, if most have it.
common_example <- function(names, pattern) {
  names <- thin(names, 200)
  hits <- grep(pattern, names, perl = TRUE, useBytes = TRUE, value = TRUE)
  if (length(hits) > length(names) / 2) hits[1]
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
