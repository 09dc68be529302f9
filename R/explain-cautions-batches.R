# Doubts that come with batches. `fit$stage$batches` has a column for each covariate that is one.

check_batches <- function(fit) {
  batches <- fit$stage$batches
  of_covariate <- function(batch, name) {
    counts <- unclass(table(batch = as.character(batch), fit$classification))
    name_batches <- function(index) {
      noun <- if (length(index) > 1) "batches" else "batch"
      of <- if (name != "adjust") paste(" of", quote_text(name))
      paste0(noun, " ", list_places(rownames(counts), index), of)
    }
    rbind(caution_confounded(counts, name_batches), caution_own_clusters(counts, name_batches))
  }
  if (fit$G == 1) {
    caution_nothing_left(fit$recipe$batches$ratio)
  } else {
    do.call(rbind, unname(Map(of_covariate, batches, names(batches))))
  }
}

# Up to this share of a cluster or a batch may have been misplaced.
stray_share <- 0.05

# A batch is of a single cluster if that has this share of it.
least_pure_share <- 0.99

# The chance of calling any entry of a table dominant when batch and cluster are unrelated.
dominance_level <- 0.01

# Which entries of a table hold the `least` share of their column, and far more than chance gives.
dominates_column <- function(counts, least) {
  sizes <- rep(colSums(counts), each = nrow(counts))
  chance <- stats::phyper(
    counts - 1, rowSums(counts), sum(counts) - rowSums(counts), sizes,
    lower.tail = FALSE
  )
  counts >= least * sizes & chance < dominance_level / length(counts)
}

caution_own_clusters <- function(counts, name_batches) {
  own <- which(dominates_column(counts, 1 - stray_share), arr.ind = TRUE)
  if (nrow(own) > 0) {
    caution("batch_cluster", c(
      "{name_clusters(own[, 2], 'Cluster')} {cli::qty(nrow(own))}{?comes/each come} from one batch
       alone, or nearly so: {name_batches(unique(own[, 1]))}.",
      "That may be a type that the other batches lack, or what is left of a batch effect. See
       whether the genes in {.fn clusterMarkers} make sense."
    ))
  }
}

# A batch is placed by the clusters that it shares with others. With none there is nothing to go by,
# and a batch of a single cluster would look the same if it held another class.
caution_confounded <- function(counts, name_batches) {
  apart <- unlinked_batches(counts)
  pure <- which(colSums(dominates_column(t(counts), least_pure_share)) > 0)
  advice <- "Only a design in which the batches share their classes can settle it."
  if (length(apart) > 0) {
    caution("batch_confounded", c(
      "Batch and class are confounded, and cannot be told apart: no cluster links
       {name_batches(apart)} to the rest. Differences between the two sides, and their markers, are
       not to be trusted.", advice
    ))
  } else if (length(pure) > 0) {
    caution("batch_confounded", c(
      "Batch and class are partly confounded, as there is a single cluster in
       {if (length(pure) > 1) 'each of '}{name_batches(pure)}. A class of its own there cannot be
       told apart from the batch's effect, and would have been removed with it.", advice
    ))
  }
}

# The batches that no chain of shared clusters joins to the largest. Strays make no link.
unlinked_batches <- function(counts) {
  holds <- counts > stray_share * outer(rowSums(counts), colSums(counts), pmin)
  linked <- seq_len(nrow(counts)) == which.max(rowSums(counts))
  repeat {
    reached <- linked | drop(holds %*% crossprod(holds, linked)) > 0
    if (all(reached == linked)) {
      return(which(!linked))
    }
    linked <- reached
  }
}

# From this mean F statistic on, the batches clearly differed.
least_batch_ratio <- 2

caution_nothing_left <- function(ratio) {
  if (isTRUE(ratio > least_batch_ratio)) {
    caution("batch_confounded", c(
      "The batches differed, and no clusters are left once that is removed. If they held different
       classes, then batch and class are confounded and cannot be told apart, and both are gone.",
      "Fit without {.arg adjust} to see how the batches differ."
    ))
  }
}
