# Gene sets meet a fit by whichever of its kinds of name they use.

# A message shows a kind of name by so many of them.
most_example_genes <- 3

# An element for each kind of name that some sets go by: the names of those `sets`; the fit's
# distinct `genes`; the `gene_of_variable` for each variable of the input; and each membership as
# a `set` and a `gene`.
match_gene_sets <- function(fit, sets, call) {
  namings <- gene_namings(fit, call)
  set <- rep(seq_along(sets), lengths(sets))
  members <- unlist(sets, use.names = FALSE)
  assays <- variable_assays(fit, seq_len(input_size(fit, "columns")))
  found <- lapply(namings, function(names) {
    genes <- unique(names[!is.na(names)])
    gene <- match(spelt_as(members, genes, share = TRUE), genes)
    gene[duplicated(gene + as.double(set) * length(genes))] <- NA
    list(genes = genes, gene_of_variable = match(names, genes), gene = gene)
  })
  # A gene that is spelt exactly alike counts twice.
  hits <- do.call(cbind, lapply(found, function(x) {
    tabulate(set[c(which(!is.na(x$gene)), which(x$genes[x$gene] == members))], length(sets))
  }))
  best <- replace(max.col(hits, "first"), rowSums(hits) == 0, NA)
  inform_unmatched_sets(sets, which(is.na(best)), namings)
  lapply(sort(unique(best)), function(k) {
    own <- which(best == k)
    kept <- which(best[set] == k & !is.na(found[[k]]$gene))
    gene <- found[[k]]$gene[kept]
    inform_spellings(found[[k]]$genes[gene], members[kept], "sets")
    list(
      sets = names(sets)[own], genes = found[[k]]$genes, set = match(set[kept], own), gene = gene,
      gene_of_variable = within_assays(found[[k]]$gene_of_variable, gene, assays)
    )
  })
}

# Only assays with some of the `wanted` genes count. Against a background padded with microRNAs, any
# list of mRNAs would seem rich in every pathway.
within_assays <- function(gene_of_variable, wanted, assays) {
  replace(gene_of_variable, !assays %in% assays[gene_of_variable %in% wanted], NA)
}

# Each kind of name, for every variable of the input; NA for those that were not measured.
gene_namings <- function(fit, call) {
  index <- measured_index(fit)
  ids <- variable_ids(fit, index)
  labels <- fit[["labels"]][index]
  assays <- variable_assays(fit, index)
  bare <- function(names) {
    if (is.null(assays) || is.null(names)) names else substring(names, nchar(paste(assays)) + 2)
  }
  namings <- list(IDs = ids, IDs = without_version(bare(ids)), labels = bare(labels))
  namings <- namings[lengths(namings) > 0 & !duplicated(namings)]
  if (length(namings) == 0) {
    abort(c(
      "The fit's variables have no names, so {.arg sets} cannot be matched to them.",
      i = "Name the data's variables, and fit again."
    ), "data", call)
  }
  lapply(namings, function(names) {
    scatter(replace(clean_text(names), is_blank(names), NA), index, input_size(fit, "columns"))
  })
}

inform_unmatched_sets <- function(sets, unmatched, namings) {
  if (length(unmatched) == 0) {
    return(invisible())
  }
  theirs <- unlist(sets[unmatched], use.names = FALSE)
  has_labels <- "labels" %in% names(namings)
  inform(c(
    "No gene of the fit is in {name_places('set', names(sets), unmatched)}.",
    x = if (length(theirs) > 0) "The sets have genes such as {some_genes(theirs)}.",
    x = if (!is.null(namings$IDs)) "The fit has IDs such as {some_genes(namings$IDs)}.",
    x = if (has_labels) "The fit has labels such as {some_genes(namings$labels)}.",
    i = if (length(unmatched) == length(sets)) {
      "Use sets with these IDs, or give {.fn mfabiclustAuto} the sets' kind as {.arg labels}."
    }
  ), "sets")
}

some_genes <- function(names) {
  toString(quote_text(utils::head(unique(names[!is.na(names)]), most_example_genes)))
}
