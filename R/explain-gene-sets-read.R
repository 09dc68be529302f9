# Gene sets, from a list or from GMT files, as a list of text with distinct names.

read_gene_sets <- function(sets, call) {
  if (is.character(sets) && length(sets) > 0) {
    sets <- do.call(c, lapply(unname(sets), read_gmt, call))
  }
  check_gene_sets(sets, call)
  genes <- unlist(lapply(sets, gene_text), use.names = FALSE)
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

# Entrez IDs come as numbers, and as.character() would write 100000 as "1e+05".
gene_text <- function(genes) {
  if (is.double(genes)) ifelse(is.na(genes), NA, sprintf("%.15g", genes)) else as.character(genes)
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

# A line holds a set's name, a description and its genes, between tabs.
read_gmt <- function(path, call) {
  if (!utils::file_test("-f", path)) {
    abort(c(
      "{.arg sets} names the file {quote_text(path, 500)}, which does not exist.",
      i = "Give the path of a GMT file, or genes as in {.code list(name = genes)}."
    ), "file", call)
  }
  lines <- readLines(normalizePath(path), warn = FALSE, encoding = "UTF-8", skipNul = TRUE)
  lines <- iconv(lines, "UTF-8", "UTF-8", sub = "?")
  # Spreadsheets add a byte-order mark and quotes, and Enrichr a weight after each gene.
  lines <- gsub("^\ufeff|\"|,[01][.][0-9]+(?=\t|$)", "", lines, perl = TRUE)
  filled <- which(!is_blank(lines) & !startsWith(lines, "#"))
  fields <- strsplit(lines[filled], "\t", fixed = TRUE)
  names <- trimws(vapply(fields, `[`, "", 1))
  broken <- filled[!grepl("\t", lines[filled], fixed = TRUE) | !nzchar(names)]
  if (length(broken) > 0 || !any(lengths(fields) > 2)) {
    abort(c(
      "{quote_text(path, 500)} is not a GMT file.",
      x = if (length(broken) > 0) "Line {broken[1]} is {quote_text(lines[broken[1]])}.",
      i = "Each line must hold a name, a description and then the genes, with tabs between them."
    ), "file", call)
  }
  rlang::set_names(lapply(fields, `[`, -(1:2)), names)
}
