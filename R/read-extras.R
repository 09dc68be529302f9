# Parts of a table of counts that are no measurements: tallies of reads among the genes, and the
# genes' lengths or positions among the samples. They are known by name, and set aside.

# The positions of such `samples` and `variables` in `values`, and `cautions` that name them.
# `values` has samples in columns if it is `turned`. Variables named in `wanted` are never extras.
find_extras <- function(values, turned, wanted, arg, call) {
  genes <- if (turned) rownames(values) else colnames(values)
  samples <- if (turned) colnames(values) else rownames(values)
  read_sample <- function(i) dense_matrix(take_samples(values, i, turned), arg, call)
  is_wide <- length(genes) > widest_table && all(dim(values) > 0)
  totals <- if (is_wide) total_columns(genes, read_sample)
  tallies <- sort(c(which(is_tally_name(genes, bare = is_wide)), totals))
  tallies <- tallies[!genes[tallies] %in% wanted]
  annotations <- annotation_rows(samples, read_sample)
  list(
    samples = annotations, variables = tallies,
    cautions = bind_cautions(
      caution_tallies(genes, tallies, arg), caution_annotations(samples, annotations, arg)
    )
  )
}

without_extras <- function(values, extras, turned) {
  dropped <- extras[if (turned) c("variables", "samples") else c("samples", "variables")]
  if (length(dropped[[1]]) > 0) values <- values[-dropped[[1]], , drop = FALSE]
  if (length(dropped[[2]]) > 0) values <- values[, -dropped[[2]], drop = FALSE]
  values
}

# As `x[-index]`, which would drop everything if there is nothing to drop.
drop_at <- function(x, index) x[!seq_along(x) %in% index]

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

# A spreadsheet's "Total" is known by its name, and by holding the sum of the first sample's values.
total_columns <- function(names, read_sample) {
  holds_total <- function(j) {
    values <- read_sample(1L)
    isTRUE(all.equal(values[j], sum(values[-j], na.rm = TRUE), tolerance = 0.01))
  }
  Filter(holds_total, which(heading_kinds(names) == "summary"))
}

# "Start" and "End" could be samples of a time course, unless they hold positions in a genome.
annotation_rows <- function(names, read_sample) {
  holds_positions <- function(i) {
    values <- read_sample(i)
    are_counts(values) && isTRUE(stats::median(values, na.rm = TRUE) > 1e4)
  }
  kinds <- heading_kinds(names)
  positions <- Filter(holds_positions, which(kinds == "position"))
  sort(c(which(kinds %in% c("id", "sequence", "size", "summary")), positions))
}

caution_tallies <- function(names, index, arg) {
  if (length(index) > 0) {
    caution("tallies", c(
      "{.arg {arg}} holds tallies of reads beside its genes: {list_places(names, index)}.",
      "They would distort the libraries' sizes, and were set aside.",
      "Drop them first to avoid this caution."
    ))
  }
}

caution_annotations <- function(names, index, arg) {
  if (length(index) > 0) {
    caution("annotation", c(
      "{.arg {arg}} holds descriptions of the variables beside its samples:
       {list_places(names, index)}.",
      "They were set aside. Drop them first, or rename any that is a sample."
    ))
  }
}
