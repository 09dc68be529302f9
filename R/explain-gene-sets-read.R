# Gene sets, from a list or from GMT and GMX files, as a list of text with distinct names. Where the
# form alone leaves a doubt, `is_gene` settles it: it says which of some names are the fit's genes.

read_gene_sets <- function(sets, fit, call) {
  known <- unique(unlist(gene_namings(fit, call), use.names = FALSE))
  is_gene <- function(names) !is.na(names) & spelt_as(names, known, share = TRUE) %in% known
  if (is.character(sets) && length(sets) > 0) {
    sets <- do.call(c, lapply(unname(sets), read_set_file, is_gene, call))
  }
  check_gene_sets(sets, call)
  genes <- without_weights(unlist(lapply(sets, gene_text, known), use.names = FALSE), is_gene)
  set <- factor(rep(seq_along(sets), lengths(sets)), seq_along(sets))
  filled <- !is_blank(genes)
  distinct_sets(rlang::set_names(split(clean_text(genes[filled]), set[filled]), names(sets)))
}

check_gene_sets <- function(sets, call) {
  if (is_sheet(sets)) {
    abort(c(
      "{.arg sets} must be a named list of genes or a GMT file, not a data frame.",
      i = "Make a list of it, as in {.code split(table$gene, table$set)}."
    ), "argument", call)
  }
  if (!is.list(sets) || length(sets) == 0) {
    abort_expected(sets, "a named list of genes or a GMT file", "sets", call)
  }
  unnamed <- which(is_blank(rlang::names2(sets)))
  if (length(unnamed) > 0) {
    abort("{.arg sets} lacks a name for {name_places('set', NULL, unnamed)}.", "argument", call)
  }
  holds_genes <- function(genes) is.null(genes) || is_text(genes) || is.numeric(genes)
  bad <- Position(Negate(holds_genes), sets)
  if (!is.na(bad)) {
    abort_expected(sets[[bad]], "a vector of genes", paste0("sets$", names(sets)[bad]), call)
  }
}

# Numbers are Entrez IDs, or weights under the genes' names. as.character() would write 100000 as
# "1e+05".
gene_text <- function(genes, known) {
  if (!is.numeric(genes)) {
    return(as.character(genes))
  }
  text <- ifelse(is.na(genes), NA_character_, sprintf("%.15g", as.double(genes)))
  found <- c(sum(unique(text) %in% known), sum(names(genes) %in% known))
  if (is.null(names(genes)) || found[1] >= max(found[2], 1)) text else names(genes)
}

# Enrichr writes "TP53,1.0", and others "TP53:0.8" or "TP53 (0.8)". But "chr1:5000" may be a name.
without_weights <- function(genes, is_gene) {
  number <- "[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?"
  pattern <- sprintf("^(.+?) *([,;:|= ] *%s|[([]%s[])]) *$", number, number)
  at <- grep(pattern, genes, perl = TRUE, useBytes = TRUE)
  bare <- sub(pattern, "\\1", clean_text(genes[at]), perl = TRUE)
  weighted <- !is_gene(genes[at]) & is_gene(bare)
  if (any(weighted)) {
    inform(
      "Weights after the genes, as in {quote_text(genes[at][weighted][1])}, are not used.",
      "sets"
    )
  }
  as.character(replace(genes, at[weighted], bare[weighted]))
}

# A set that is given twice counts once. Different sets of one name are told apart.
distinct_sets <- function(sets) {
  shared <- which(names(sets) %in% names(sets)[duplicated(names(sets))])
  contents <- Map(c, names(sets)[shared], lapply(sets[shared], function(x) sort(unique(x))))
  sets[shared[duplicated(unname(contents))]] <- NULL
  repeated <- which(duplicated(names(sets)))
  if (length(repeated) > 0) {
    inform(
      "Different sets share the {name_places('name', names(sets), repeated)}, and get numbers.",
      "sets"
    )
  }
  rlang::set_names(sets, make.unique(names(sets), " "))
}

read_set_file <- function(path, is_gene, call) {
  if (!utils::file_test("-f", path)) {
    abort(c(
      "{.arg sets} names the file {quote_text(path, 500)}, which does not exist.",
      i = "Give the path of a GMT file, or genes as in {.code list(name = genes)}."
    ), "file", call)
  }
  # Spreadsheets add a byte-order mark and quotes.
  lines <- gsub("^\ufeff|\"", "", text_lines(path))
  filled <- which(!is_blank(lines) & !startsWith(lines, "#"))
  fields <- lapply(strsplit(lines[filled], "\t", fixed = TRUE), trimws)
  is_nameless <- function(fields) is_blank(vapply(fields, `[`, "", 1))
  if (is_gmx(fields, path, is_gene)) {
    fields <- gmx_columns(fields, path)
    # A lone column may be several that were never split.
    unsplit <- length(fields) == 1 && all(grepl("[,;]", fields[[1]][1:2]))
    broken <- filled[1][any(is_nameless(fields)) || unsplit]
  } else {
    broken <- filled[!grepl("\t", lines[filled], fixed = TRUE) | is_nameless(fields)]
  }
  if (length(broken) > 0 || !any(lengths(fields) > 2)) {
    abort(c(
      "{quote_text(path, 500)} is not a GMT file, nor a GMX file.",
      x = if (length(broken) > 0) "Line {broken[1]} is {quote_text(lines[broken[1]])}.",
      i = "Each line, or in GMX each column, must hold a name, a description and then the genes,
           with tabs between the fields."
    ), "file", call)
  }
  described_sets(fields, path, is_gene)
}

# Of a file that may be compressed, and in UTF-8, Latin-1 or the UTF-16 of Excel's "Unicode text".
text_lines <- function(path) {
  is_wide <- paste(readBin(path, "raw", 2), collapse = "") %in% c("fffe", "feff")
  connection <- if (is_wide) file(normalizePath(path), encoding = "UTF-16") else gzfile(path)
  on.exit(close(connection))
  lines <- readLines(connection, warn = FALSE, encoding = "UTF-8", skipNul = TRUE)
  ifelse(validUTF8(lines), lines, iconv(lines, "latin1", "UTF-8"))
}

has_gmx_name <- function(path) grepl("[.]gmx([.](gz|bz2|xz))?$", path, ignore.case = TRUE)

gmx_columns <- function(fields, path) {
  if (!has_gmx_name(path)) {
    inform("{quote_text(path, 500)} has a set in each column, and is read as GMX.", "sets")
  }
  columns <- lapply(seq_len(max(lengths(fields))), function(j) vapply(fields, `[`, "", j))
  Filter(function(column) !all(is_blank(column)), columns)
}

# GMX is GMT on its side, so it has genes down its first column and none along its first line.
is_gmx <- function(fields, path, is_gene) {
  if (length(fields) <= 2) {
    return(FALSE)
  }
  along <- any(is_gene(fields[[1]][-1]))
  down <- any(is_gene(vapply(fields[-1], `[`, "", 1)))
  if (has_gmx_name(path)) {
    return(down || !along)
  }
  # A line of "na" is one of descriptions, even if the fit has none of the first set's genes.
  described <- length(fields[[2]]) > 1 && all(grepl("^(na|https?:.*)$", tolower(fields[[2]])))
  (down || described) && !along && all(lengths(fields) <= length(fields[[1]]))
}

# Each of `fields` is a set's name, its description and its genes. Some files leave the description
# out, and others use it for the name again or for the number of genes.
described_sets <- function(fields, path, is_gene) {
  names <- vapply(fields, `[`, "", 1)
  second <- vapply(fields, `[`, "", 2)
  sizes <- vapply(fields, function(own) sum(!is_blank(own[-(1:2)])), 0L)
  bare <- is_gene(suppressMessages(without_weights(second, is_gene))) &
    second != names & tolower(second) != "na" & second != sizes & !are_in_sequence(second)
  if (any(bare)) {
    inform(
      "In {quote_text(path, 500)}, a gene stands in place of the description of
       {name_places('set', names, which(bare))}, and is counted.",
      "sets"
    )
  }
  rlang::set_names(Map(utils::tail, fields, ifelse(bare, -1, -2)), names)
}
