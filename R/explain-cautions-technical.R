# Clusters that follow how well the samples were measured, or that rest on values which have lost
# part of what was measured.

# Smaller differences leave no mark on prepared values, however regular they are.
least_depth_ratio <- 2
least_unseen_difference <- 0.1

# Shallow samples have more zeros too, so those are blamed only if the depth is not.
check_sample_quality <- function(fit) {
  quality <- fit[["sampleQuality"]]
  if (is.null(quality)) {
    return(NULL)
  }
  depth <- quality[, "depth"]
  # limma and edgeR keep the library sizes beside values that are logged already.
  stated <- fit[["sampleData"]][["lib.size"]]
  if (all(is.na(depth)) && is.numeric(stated)) depth <- stated
  depth_caution(depth, fit) %||% unseen_caution(quality[, "unseen"], fit) %||%
    split_class_caution(depth, fit)
}

# In counts that came logged, the weak genes of shallow samples lie at a floor of their own. That
# can split one class by depth and leave the others whole, so each pair of clusters is looked at
# too.
split_class_caution <- function(depth, fit) {
  is_bulk <- identical(cluster_strategy(fit$recipe)$samples, "bulk")
  if (fit$G <= 2 || !is_bulk || !identical(fit$recipe[["transform"]], "none")) {
    return(NULL)
  }
  for (pair in utils::combn(fit$G, 2, simplify = FALSE)) {
    sides <- sides_by_depth(replace(depth, !fit$classification %in% pair, NA), fit)
    if (!is.null(sides)) {
      return(caution("depth", c(
        "{name_clusters(pair, 'Cluster')} may differ only by depth: the library size in
         {name_clusters(sides$low)} is typically {format_share(sides$medians[1] / sides$medians[2])}
         of that in the other.",
        "Fit the counts themselves, or give the log of the library sizes as {.arg adjust}."
      )))
    }
  }
}

sides_by_depth <- function(depth, fit) {
  rows <- checked_rows(fit)
  sides <- sides_by_score(depth[rows], fit$classification[rows])
  if (!is.null(sides) && sides$medians[2] >= least_depth_ratio * sides$medians[1]) sides
}

check_z_scores <- function(fit) {
  if (identical(fit$recipe[["found"]], "z_scores")) {
    caution("z_scores", c(
      "The variables came as z-scores, so those that vary most could not be given the most weight.
       On such data real classes are often missed, or split in another way.",
      "If you can, fit the values from before they were standardised. Otherwise trust
       {.fn subtypes}, which suffers less, before the clusters."
    ))
  }
}

depth_caution <- function(depth, fit) {
  sides <- sides_by_depth(depth, fit)
  if (!is.null(sides)) {
    caution("depth", c(
      "The clusters follow depth: the library size of the samples in {name_clusters(sides$low)} is
       typically {format_share(sides$medians[1] / sides$medians[2])} of that of the others.",
      "Unless their kind of sample holds less RNA, leave the shallow samples out, or give the log of
       the library sizes as {.arg adjust}."
    ))
  }
}

unseen_caution <- function(unseen, fit) {
  rows <- checked_rows(fit)
  sides <- sides_by_score(unseen[rows], fit$classification[rows])
  if (!is.null(sides) && diff(sides$medians) >= least_unseen_difference) {
    caution("missingness", c(
      "The clusters follow missingness: typically {format_share(sides$medians[2])} of the values of
       a sample in {name_clusters(sides$high)} are missing or zero, against
       {format_share(sides$medians[1])} in the others.",
      "If that is technical, give the share as {.arg adjust}, or keep only well measured
       {.arg features}."
    ))
  }
}

# A score divides the clusters if it ranks a sample of one side above one of the other this often,
# and so many standard deviations more often than chance would.
least_dividing_auc <- 0.95
least_dividing_excess <- 3.5

# Of a uniform variable on the unit interval, as a rank is by chance.
uniform_variance <- 1 / 12

# The clusters with `low` and with `high` scores, and the `medians` of the two sides. NULL if the
# score does not divide the clusters. Several may share a side, as when depth crosses real classes.
sides_by_score <- function(score, labels) {
  seen <- !is.na(score)
  score <- score[seen]
  labels <- labels[seen]
  ascending <- as.integer(names(sort(vapply(split(score, labels), stats::median, 0))))
  ranks <- split(rank(score), factor(labels, ascending))
  below <- utils::head(cumsum(as.double(lengths(ranks))), -1)
  above <- length(score) - below
  wins <- utils::head(cumsum(vapply(ranks, sum, 0)), -1) - below * (below + 1) / 2
  auc <- 1 - wins / (below * above)
  excess <- (auc - 0.5) * sqrt(below * above / (uniform_variance * (length(score) + 1)))
  dividing <- which(auc >= least_dividing_auc & excess >= least_dividing_excess)
  if (length(dividing) > 0) {
    low <- ascending[seq_len(dividing[which.max(excess[dividing])])]
    medians <- vapply(split(score, !labels %in% low), stats::median, 0, USE.NAMES = FALSE)
    list(low = sort(low), high = sort(setdiff(ascending, low)), medians = medians)
  }
}
