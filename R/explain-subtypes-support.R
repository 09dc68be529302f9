# Which of the subtypes that the search lists are findings, and which of the others are worth
# showing as gradients.

# The sharpest split of a Gaussian population with a real study's covariance reaches this in about
# one study of forty, and less often the more samples it has.
least_sharpness <- 10

# Below this Jaccard index, fewer samples are called members again than are lost or wrongly added.
least_supported_stability <- 0.5

# Two splits are one finding if their scores share half of their variance, or if their members
# nearly agree or nearly mirror each other. Opposite scores alone do not make them one, as two large
# classes must be opposed.
most_alike <- c(scores = 0.7, members = 0.8)

# A reader can take in a few gradients.
most_gradients <- 3

# So many rows are enough for a correlation.
most_correlated_rows <- 20000

# The subtypes that the engine `found`, with the supported ones first. Each gains its former
# `place`, whether it is `supported`, and the new place of the one that it `repeats`.
judge_subtypes <- function(found, scores) {
  field <- function(name, type = 0) vapply(found, `[[`, type, name)
  is_sharp <- field("sharpness") >= least_sharpness
  is_distinct <- is_sharp & field("distinct", NA)
  is_sound <- is_distinct | (is_sharp & field("stability") >= least_supported_stability)

  scores <- scores[evenly_spaced(nrow(scores), most_correlated_rows), , drop = FALSE]
  members <- subtype_members(scores, field("threshold"))
  turns <- order(!is_distinct, -explained_variances(found, members))
  repeats <- first_alike(same_findings(scores, members, is_distinct), turns, is_sound)
  supported <- is_sound & is.na(repeats)

  # A distinct subtype that repeats another adds nothing, and is no gradient either.
  places <- c(which(supported), which(!supported & !is_distinct))
  lapply(places, function(k) {
    utils::modifyList(found[[k]], list(
      place = k, distinct = is_distinct[k], supported = supported[k],
      repeats = match(repeats[k], places)
    ))
  })
}

# How much of its own genes' variance each subtype explains. Of a class and its core, or the class
# with a few strangers, the class itself explains most.
explained_variances <- function(found, members) {
  shares <- colMeans(members)
  shares * (1 - shares) * vapply(found, function(one) sum(one$genes$difference^2), 0)
}

# Whether the subtype of each row is the same finding as that of each column. A distinct subtype has
# a gap of its own, and is the same only as one with nearly its members.
same_findings <- function(scores, members, is_distinct) {
  overlap <- column_correlations(members)
  is_near <- column_correlations(scores) >= most_alike[["scores"]] |
    -overlap >= most_alike[["members"]]
  overlap >= most_alike[["members"]] | (is_near & !is_distinct)
}

# Over the rows that both columns have, and 0 where that cannot be told.
column_correlations <- function(x) {
  if (ncol(x) == 0) {
    return(diag(0))
  }
  correlations <- suppressWarnings(stats::cor(x, use = "pairwise.complete.obs"))
  replace(correlations, is.na(correlations), 0)
}

# Each item in its turn is kept, if it is `eligible` and not `alike` with one that has been kept.
# Gives for each item the first kept one that it is alike with, and NA for the kept.
first_alike <- function(alike, turns, eligible) {
  kept <- integer()
  for (k in turns[eligible[turns]]) if (!any(alike[k, kept])) kept <- c(kept, k)
  first <- vapply(seq_along(eligible), function(k) kept[alike[k, kept]][1], 0L)
  replace(first, kept, NA)
}

# The `table` of stored subtypes, or NULL. In one from before the verdict, only a gap was tested.
judged_table <- function(stored) {
  table <- stored[["table"]]
  if (!is.null(table) && is.null(table[["supported"]])) {
    table$supported <- table$kind == "distinct"
    table$sharpness <- rep(NA_real_, nrow(table))
    table$repeats <- rep(NA_integer_, nrow(table))
  }
  table
}

# The numbers of the first few unsupported entries of subtypes() whose scores are unlike those of
# the supported ones, and of each other.
leading_gradients <- function(found) {
  supported <- found$table$supported
  scores <- found$scores[evenly_spaced(nrow(found$scores), most_correlated_rows), , drop = FALSE]
  alike <- abs(column_correlations(scores)) >= most_alike[["scores"]]
  is_open <- !supported & rowSums(alike[, supported, drop = FALSE]) == 0
  is_own <- is_open & is.na(first_alike(alike, seq_along(supported), is_open))
  utils::head(unname(which(is_own)), most_gradients)
}
