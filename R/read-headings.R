# What the names in a table of counts say: which are genes, samples, tallies of reads, or headings
# that describe genes.

# A pattern that most names have shows in a few of them. Families of symbols are rarer.
most_examined_names <- c(pattern = 200, symbols = 2000)

# A list of gene symbols has members of this many large families, which make up this share of it.
fewest_symbol_families <- 3
least_family_share <- 0.02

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
  names <- thin(names, most_examined_names[["symbols"]])
  members <- grep(family, names, ignore.case = TRUE, useBytes = TRUE, value = TRUE)
  families <- unique(sub(family, "\\U\\1", members, TRUE, perl = TRUE, useBytes = TRUE))
  is_common <- length(members) >= least_family_share * length(names)
  if (is_common && length(families) >= fewest_symbol_families) members[1]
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
  names <- thin(names, most_examined_names[["pattern"]])
  hits <- grep(pattern, names, perl = TRUE, useBytes = TRUE, value = TRUE)
  if (length(hits) > length(names) / 2) hits[1]
}

# Those of HTSeq, DEXSeq, STAR and featureCounts, also as `make.names()` and Seurat rewrite them.
# The `bare` ones, which have no tool's prefix, could be variables of a small table.
is_tally_name <- function(names, bare = FALSE) {
  reasons <- paste0(
    "(no_?features?|ambiguous(_readpair_position)?|ambiguity|(too_)?low_?aqual|not_?aligned|",
    "alignment_not_unique|unmapped|multi_?mapping|empty)"
  )
  patterns <- c(
    paste0("(x?_+|n_|unassigned_)", reasons), "no_feature", "alignment_not_unique",
    if (bare) c(reasons, "unassigned(_[a-z]+)+", "total_?(reads|counts)", "lib(rary)?_?size", "[*]")
  )
  pattern <- gsub("_", "[-_. ]", paste0("^(", paste(patterns, collapse = "|"), ")$"))
  grepl(pattern, names, ignore.case = TRUE, perl = TRUE, useBytes = TRUE)
}

# Headings that describe genes, in lower case and without separators.
heading_patterns <- c(
  id = "(ensembl|entrez)?(gene|transcript|probe|probeset)ids?|idref|entrez(id|gene)?",
  symbol = "(gene|hgnc|mgi|hugo)?symbols?|(external)?genenames?|featurename|gene",
  sequence = "chr|chrom|chromosome(name)?|seqnames?|strand",
  position = "(gene|chrom|tx)?(start|end|stop)(position)?",
  size = "(gene|transcript|exonic|effective|eff)?length|width|gccontent|percentgc",
  summary = "(grand|row)?(totals?|sums?)|(row|base)?means?|average|aveexpr",
  other = "description|genetype|(gene)?biotype"
)

# For each name, the kind of heading that it is, or NA. None has a digit, and most other names do.
heading_kinds <- function(names) {
  kinds <- rep(NA_character_, length(names))
  wordy <- which(!grepl("[0-9]", names, perl = TRUE, useBytes = TRUE))
  plain <- tolower(gsub("[^A-Za-z]", "", names[wordy], perl = TRUE, useBytes = TRUE))
  for (kind in names(heading_patterns)) {
    kinds[wordy[grepl(paste0("^(", heading_patterns[[kind]], ")$"), plain, perl = TRUE)]] <- kind
  }
  kinds
}
