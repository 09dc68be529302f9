# The search for subtypes, and the form in which a fit stores them as `stage$subtypes`:
#
# * `table` and `genes`, as subtypes() gives them, but for the genes' names;
# * `votes`: each gene's part in each subtype's rule;
# * `scores`: the rules applied to every sample.

# The search compares every gene with every other, so it takes a sample of each cluster and the most
# promising genes. All samples are then scored.
most_searched_samples <- 2000
fewest_searched_of_a_cluster <- 25
most_searched_genes <- 5000
most_searched_entries <- 3e6

# The `classification` of the `candidates` has the clusters at each G, the finest last. Those of
# their `assured` partitions are sure of a place, unless they are copies, unstable, or no better
# than chance. A table has no candidates, and is not searched.
find_subtypes <- function(embedding, candidates, settings, call) {
  if (is.null(candidates)) {
    return(NULL)
  }
  classification <- candidates$classification
  values <- embedding$prepared$values
  collect_garbage(nrow(values))
  recipe <- embedding$prepared$recipe
  finest <- classification[, ncol(classification)]
  rows <- stratified_rows(
    finest, most_searched_samples, fewest_searched_of_a_cluster, embedding$order
  )
  index <- utils::head(recipe$merit, searched_gene_count(recipe, length(rows)))
  at <- match(index, recipe$measured)
  x <- value_columns(values, at)
  # A gene that was entered twice would pass for two that agree.
  distinct <- which(is.na(copies_among(x, recipe$variances[at])))
  index <- index[distinct]
  samples <- list(
    assured = lapply(candidates$assured, `[`, rows),
    others = lapply(seq_len(ncol(classification)), function(g) classification[rows, g]),
    mixing = noise_mixing(embedding$prepared, rows, call)
  )
  found <- engine_subtypes(x, rows, distinct, samples, embedding$seed, settings, call)
  collect_garbage(nrow(values))
  scores <- subtype_scores(subtype_votes(found, index), values, recipe$measured, settings$threads)

  found <- judge_subtypes(found, scores)
  scores <- scores[, vapply(found, `[[`, 0L, "place"), drop = FALSE]
  colnames(scores) <- subtype_names(length(found))
  list(
    table = subtype_table(found, scores), genes = subtype_genes(found, index),
    votes = subtype_votes(found, index), scores = scores
  )
}

searched_gene_count <- function(recipe, samples) {
  floor(min(length(recipe$merit), most_searched_genes, most_searched_entries / samples))
}

no_votes <- list(
  gene = integer(), baseline = numeric(), difference = numeric(), weight = numeric(),
  own = logical()
)
no_genes <- list(index = integer(), difference = numeric(), auc = numeric())

# One data frame of the `parts`, of which each is a subtype's list of the columns of `empty`.
stack_subtypes <- function(parts, empty) {
  subtype <- rep(seq_along(parts), vapply(parts, function(part) length(part[[1]]), 0L))
  list2DF(c(list(subtype = subtype), do.call(Map, c(list(c, empty), parts))))
}

# `index` has the position in the input of each gene that was searched.
subtype_votes <- function(found, index) {
  votes <- stack_subtypes(lapply(found, `[[`, "votes"), no_votes)
  replace(votes, "gene", list(index[votes$gene]))
}

subtype_genes <- function(found, index) {
  genes <- stack_subtypes(lapply(found, `[[`, "genes"), no_genes)
  genes$index <- index[genes$index]
  genes$rank <- sequence(tabulate(genes$subtype, length(found)))
  genes
}

subtype_table <- function(found, scores) {
  thresholds <- vapply(found, `[[`, 0, "threshold")
  members <- subtype_members(scores, thresholds)
  supported <- vapply(found, `[[`, NA, "supported")
  data.frame(
    subtype = seq_along(found), size = as.integer(colSums(members)),
    genes = vapply(found, function(one) length(one$genes$index), 0L),
    kind = c("graded", "distinct")[1 + vapply(found, `[[`, NA, "distinct")],
    stability = vapply(found, `[[`, 0, "stability"), within = smallest_holders(members, supported),
    threshold = thresholds, supported = supported, sharpness = vapply(found, `[[`, 0, "sharpness"),
    repeats = vapply(found, `[[`, 0L, "repeats")
  )
}

# A subtype holds a smaller one if it has this share of its members.
held_share <- 0.9

# Only a supported subtype can hold another, as the border of the rest is arbitrary.
smallest_holders <- function(members, supported) {
  sizes <- colSums(members)
  vapply(seq_along(sizes), function(k) {
    larger <- unname(which(supported & sizes > sizes[k]))
    holders <- larger[colSums(members[members[, k], larger, drop = FALSE]) >= held_share * sizes[k]]
    holders[which.min(sizes[holders])][1]
  }, 0L)
}
