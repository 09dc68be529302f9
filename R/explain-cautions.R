# Doubts about the answer. They are worked out from the fit alone, so each resolution has its own.
# They are not warnings, as there is nothing wrong with the call.

# A check takes the fit, and gives rows of `caution()`, or NULL if it has no doubt. It may not draw
# from R's generator. The cautions are shown in this order.
answer_checks <- function() {
  list(
    check_batches,
    check_removed_clusters,
    check_verdict,
    check_outlying_rows,
    check_sample_quality,
    check_z_scores,
    check_known_genes,
    check_gradient,
    check_unstable_clusters
  )
}

answer_cautions <- function(fit) {
  do.call(bind_cautions, lapply(answer_checks(), function(check) check(fit)))
}

# Below this, a cluster's samples leave it in resamples too often for it to be relied on.
least_stability <- 0.6

check_unstable_clusters <- function(fit) {
  stability <- vapply(cluster_rows(fit), function(rows) mean(fit$stability[rows]), 0)
  unstable <- which(stability < least_stability)
  if (length(unstable) > 0) {
    caution("unstable", c(
      "{name_clusters(unstable, 'Cluster')} {cli::qty(length(unstable))}{?is/are} unstable: in
       resamples, {?its/their} samples stay together in only
       {list_some(stability[unstable], format_share)} of cases.",
      "Rely on the samples with a high {.field stability}, or on another {.arg G}."
    ))
  }
}
