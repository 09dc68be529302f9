# The subtypes' stored rules, applied to prepared samples. No sample affects another.

# The columns of `values` are the variables at `index`. A score is the weighted mean, over the genes
# that the sample has, of how far each has gone from its baseline to the members' mean. It is NA
# if none of those is one of the subtype's `own`.
subtype_scores <- function(votes, values, index, threads = 1L) {
  genes <- unique(votes$gene)
  count <- max(0L, votes$subtype)
  places <- cbind(match(votes$gene, genes), votes$subtype)
  by_gene <- function(entries) replace(matrix(0, length(genes), count), places, entries)
  slopes <- votes$weight / votes$difference
  offsets <- by_gene(slopes * votes$baseline)
  x <- value_columns(values, match(genes, index))
  scores <- if (count == 0) {
    matrix(0, nrow(values), 0)
  } else if (is_sparse_values(x) || !anyNA(x)) {
    centred_product(x, by_gene(slopes), colSums(offsets), threads)
  } else {
    seen <- !is.na(x)
    weights <- seen %*% by_gene(votes$weight)
    sums <- values_product(x, by_gene(slopes), threads) - seen %*% offsets
    ifelse(seen %*% by_gene(votes$own) > 0, sums / weights, NA_real_)
  }
  `dimnames<-`(scores, list(rownames(values), subtype_names(count)))
}

subtype_names <- function(count) sprintf("subtype%d", seq_len(count))

# A sample without a score has not been shown to be a member.
subtype_members <- function(scores, thresholds) {
  members <- array(FALSE, dim(scores), dimnames(scores))
  for (k in seq_along(thresholds)) members[which(scores[, k] > thresholds[k]), k] <- TRUE
  members
}

# The variables that a prediction needs: the fit's features, and then the subtypes' other genes.
predicting_index <- function(fit) union(fit$recipe$features, fit$stage$subtypes$votes$gene)

# What predict() tells of subtypes, if the fit has been searched for them. `values` are those of
# `predicting_index()`, or NULL for the samples that were fitted.
predict_subtypes <- function(fit, values = NULL) {
  stored <- fit$stage$subtypes
  if (is.null(stored)) {
    return(list())
  }
  scores <- stored$scores
  if (!is.null(values)) {
    scores <- subtype_scores(stored$votes, values, predicting_index(fit))
    inform_unscored(scores)
  }
  list(subtypes = subtype_members(scores, stored$table$threshold), subtypeScores = scores)
}

inform_unscored <- function(scores) {
  unscored <- is.na(scores)
  if (any(unscored)) {
    inform(
      c(
        "For {count_of(sum(rowSums(unscored) > 0), 'sample')}, {.arg newdata} has none of the genes
         of subtype {list_some(which(colSums(unscored) > 0), unname, last = ' or ')}.",
        i = "There the score is {.code NA}, and the sample is not counted as a member."
      ),
      "missing"
    )
  }
}
