# The heatmap of subtypes: a block of genes for each, over one order of the samples.

# `found` is from subtypes(), and NULL is returned if it has none. Each of the `blocks` has its
# `subtype`, its `kind`, which of the samples drawn are `members`, and the block of its `parent`,
# the nearest subtype shown that holds it, at `depth` steps from the top of its family.
subtypes_layout <- function(fit, found, annotation = NULL, scale = TRUE, subtypes = NULL,
                            genes = 10, colours = NULL, call = rlang::caller_env()) {
  table <- found$table
  genes <- check_count(genes, "genes", call, most = 500)
  if (nrow(table) == 0) {
    return(NULL)
  }
  shown <- subtypes %||% seq_len(min(nrow(table), 10))
  tree <- subtype_tree(table, unique(check_counts(shown, "subtypes", call, most = nrow(table))))
  rows <- subtype_rows(fit, found, tree$subtype)
  bars <- sample_bars(fit, annotation, colours, rows, call)
  blocks <- lapply(seq_len(nrow(tree)), function(i) {
    k <- tree$subtype[i]
    c(new_block("Subtypes", k, leading_genes(found$genes, k, genes)), tree[i, ], list(
      kind = table$kind[k], count = table$size[k], members = unname(found$samples[rows, k])
    ))
  })
  c(fill_blocks(fit, blocks, rows, scale, call), list(
    rows = rows, bars = c(if (fit$G > 1) list(bars$clusters), bars$annotation),
    sample_names = shown_row_names(fit, rows),
    note = c(
      subset_note(nrow(tree), nrow(table), "subtypes"), subset_note(length(rows), fit$n, "samples"),
      if (max(table$genes[tree$subtype]) > genes) paste("Genes: the best", genes, "of each"),
      if (any(tree$depth > 0)) "Branches are nested subtypes"
    )
  ))
}

# The subtypes `shown`, from the top of the figure: each is followed by those within it. Families
# that have a distinct subtype come first, so that their members stay together in the samples'
# order.
subtype_tree <- function(table, shown) {
  parent <- table$within[shown]
  while (any(hidden <- !parent %in% c(shown, NA))) parent[hidden] <- table$within[parent[hidden]]
  families <- function(k, depth) {
    branches <- lapply(shown[parent %in% k], function(child) {
      rbind(data.frame(subtype = child, depth = depth), families(child, depth + 1))
    })
    graded <- vapply(branches, function(branch) all(table$kind[branch$subtype] == "graded"), NA)
    do.call(rbind, branches[order(graded)])
  }
  tree <- families(NA, 0)
  tree$parent <- match(parent[match(tree$subtype, shown)], tree$subtype)
  tree
}

# The samples to draw, from left to right. They are sorted by membership of the first subtype, then
# of the second, and so on. The direction turns at each border, as in a Gray code, so that the
# members on its two sides meet.
subtype_rows <- function(fit, found, shown) {
  # However small a subtype is, it keeps some members.
  kept <- lapply(shown, function(k) thin(which(found$samples[, k]), 25))
  rows <- sort(unique(c(thin(seq_len(fit$n), 1200), unlist(kept, use.names = FALSE))))
  members <- lapply(shown, function(k) found$samples[rows, k])
  turns <- lapply(Reduce(xor, members, accumulate = TRUE), `!`)
  rows[do.call(order, c(turns, list(fit$classification[rows], -found$scores[rows, shown[1]])))]
}

# The index of a subtype's best genes: first those that are higher in it, then those that are lower.
leading_genes <- function(genes, subtype, count) {
  genes <- genes[genes$subtype == subtype, ]
  genes <- utils::head(genes[order(genes$rank), ], count)
  genes$index[order(genes$difference < 0)]
}
