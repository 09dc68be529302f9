# The peers of mfabiclustAuto() on the sets of corpus.R. Arguments pick groups of sets.

for (file in c("data.R", "report.R", "bench/peers.R")) source(file.path("tools", file))

peer_rows <- function(genes, set, peers) {
  x <- peer_input(set$x, genes)
  # The others take many minutes on so many samples.
  if (nrow(x) > 1000 && !is.na(genes)) peers <- peers[c("reference", "walktrap")]
  if (nrow(x) > 800) peers$consensus <- NULL
  do.call(rbind, Map(function(peer, method) {
    run <- timed(1, peer(x))
    data.frame(
      method, genes, seed = 1, G = length(unique(run$value)), ari = agreement(set$class, run$value),
      seconds = run$seconds, best = NA, steadiest = NA, held_out = NA
    )
  }, peers, names(peers)))
}

peers <- function(set, kind) {
  if (kind == "table") {
    peer_rows(NA, set, table_peers)
  } else {
    do.call(rbind, lapply(c(300, 1000), peer_rows, set, expression_peers()))
  }
}

save_scores(score_sets(peers, asked_groups()))
