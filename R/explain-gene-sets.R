#' Gene sets among the markers, subtypes and modules
#'
#' Asks whether each of your gene sets has more genes than chance would give among each cluster's
#' markers, each subtype's genes and each module's members. The test is the hypergeometric one, as
#' from `fisher.test(alternative = "greater")`. No gene sets come with the package.
#'
#' The background is the genes that could have been chosen, not the genome: all that were measured
#' for markers and subtypes, and those of the model for modules. Of several assays, only those in
#' which the sets have genes count. The test takes genes for independent, which they are not, so
#' read the result as a ranked description.
#'
#' A set is matched on the fit's IDs, with or without an Ensembl version or the name of an assay, or
#' on its `labels`, whichever finds the most of its genes. Variables that share a name, as probes of
#' one gene do, count once, and those without one do not count. Other spellings, such as symbols in
#' capitals, are matched as in [mfabiclust-input]. A message says so, and names the sets that match
#' nothing.
#'
#' A GMT file has a set on each line, and a GMX file one in each column: a name, a description,
#' which may be left out, and the genes. Weights after the genes, as in `TP53,0.8`, are not used.
#'
#' @inheritParams moduleScores
#' @param sets A named list of vectors of genes, or the paths of GMT or GMX files, which may be
#'   compressed.
#' @param markers How many of each cluster's best markers upwards to take from [clusterMarkers()].
#'   `NULL` means 100, or a tenth of fewer than 1,000 genes.
#' @return A data frame with a row for each item and each set that has a gene in its background,
#'   from the smallest p-value up:
#'   * `kind`: `"cluster"`, `"subtype"` or `"module"`; `item`: its number, as text; and `set`;
#'   * `overlap`: how many genes they share, and how many are `expected` by chance;
#'   * `p`, and `fdr`, its adjustment by Benjamini and Hochberg over all the rows;
#'   * `itemSize`, `setSize` and `background`: the other counts of the test;
#'   * `genes`: those shared, as one text, with the item's best first. A subtype's genes may be
#'     higher or lower in it: see [subtypes()].
#' @examples
#' fit <- mfabiclust(scale(mtcars), G = 1, q = 4)
#' geneSetEnrichment(fit, list(size = c("cyl", "disp", "wt"), gears = c("am", "gear", "drat")))
#' @export
geneSetEnrichment <- function(fit, sets, markers = NULL, modules = geneModules(fit)) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  if (missing(sets)) {
    abort("{.arg sets} is missing: give a named list of genes, or a GMT file.", "argument")
  }
  if (!is.null(markers)) markers <- check_count(markers, "markers", call)
  sets <- match_gene_sets(fit, read_gene_sets(sets, fit, call), call)
  items <- gene_items(fit, module_members(fit, modules, call), markers, call)
  if (length(items) == 0) {
    inform("The fit has one cluster and no subtypes or modules, so nothing is tested.", "sets")
  }
  enrichment_table(items, sets)
}

# A cluster's list is about as long as a gene set, and still a small part of a short background.
usual_markers <- 100
genes_for_each_marker <- 10

# The lists of genes that a fit gives. Each has a `kind` and an `item`, and the `index` of its
# variables, best first, and of those in the `background` from which they were chosen.
gene_items <- function(fit, members, markers, call) {
  measured <- measured_index(fit)
  modelled <- input_index(fit, "columns")
  new_items <- function(kind, item, index, background) {
    lapply(as.character(unique(item)), function(one) {
      list(kind = kind, item = one, index = index[item == one], background = background)
    })
  }
  markers <- markers %||% min(usual_markers, ceiling(length(measured) / genes_for_each_marker))
  best <- leading_markers(marker_table(fit, call = call), markers, "up")
  genes <- fit_subtypes(fit)$genes
  c(
    new_items("cluster", best$cluster, best$index, measured),
    new_items("subtype", genes$subtype, genes$index, measured),
    new_items("module", members$module, modelled[members$column], modelled)
  )
}

no_enrichment <- data.frame(
  kind = character(), item = character(), set = character(), overlap = integer(),
  expected = double(), p = double(), fdr = double(), itemSize = integer(), setSize = integer(),
  background = integer(), genes = character()
)

# `sets` is from match_gene_sets().
enrichment_table <- function(items, sets) {
  tables <- flatten(lapply(sets, function(matched) lapply(items, test_overlaps, matched)))
  table <- do.call(rbind, c(list(no_enrichment), tables))
  table$fdr <- stats::p.adjust(table$p, "BH")
  `rownames<-`(table[order(table$p, table$expected - table$overlap), ], NULL)
}

# One item against all the sets that go by one kind of name.
test_overlaps <- function(item, matched) {
  genes_of <- function(index) unique(stats::na.omit(matched$gene_of_variable[index]))
  background <- genes_of(item$background)
  chosen <- genes_of(item$index)
  count <- length(matched$sets)
  in_background <- replace(logical(length(matched$genes)), background, TRUE)
  size <- tabulate(matched$set[in_background[matched$gene]], count)
  rank <- scatter(seq_along(chosen), chosen, length(matched$genes))[matched$gene]
  shared <- order(rank, na.last = NA)
  overlap <- tabulate(matched$set[shared], count)
  names <- split(matched$genes[matched$gene[shared]], matched$set[shared])
  table <- data.frame(
    kind = item$kind, item = item$item, set = matched$sets, overlap = overlap,
    expected = size / length(background) * length(chosen),
    p = stats::phyper(overlap - 1, size, length(background) - size, length(chosen), FALSE),
    fdr = NA_real_, itemSize = length(chosen), setSize = size, background = length(background),
    genes = replace(character(count), overlap > 0, vapply(names, paste, "", collapse = ", "))
  )
  table[size > 0, ]
}
