# mfabiclustAuto(x), with no other argument, beside its peers on every set of the corpus, and on the
# bulk studies that did not choose the defaults.

for (file in c("data.R", "report.R", "bench/peers.R", "bench/modules.R")) {
  source(file.path("tools", file))
}
library(mfabiclust)

# The share of a tenth of the samples that a fit without them puts in the cluster which they have in
# the whole fit. Clusters are paired by the samples that both fits saw.
held_out <- function(x, fit) {
  out <- sample(nrow(x), ceiling(nrow(x) / 10))
  rest <- mfabiclustAuto(x[-out, ], G = fit$G)
  overlap <- table(factor(rest$classification, seq_len(fit$G)), fit$classification[-out])
  paired <- as.integer(colnames(overlap))[max.col(overlap, "first")]
  mean(paired[predict(rest, x[out, ])$classification] == fit$classification[out])
}

our_row <- function(seed, set) {
  run <- timed(seed, mfabiclustAuto(set$x))
  fit <- run$value
  steadiest <- order(-fit$stability)[seq_len(0.8 * fit$n)]
  summary <- withr::with_options(list(width = 80), utils::capture.output(summary(fit)))
  stopifnot(
    identical(suppressMessages(predict(fit, set$x))$classification, fit$classification),
    length(summary) <= 40, nchar(summary, "width") <= 80
  )
  data.frame(
    method = "mfabiclustAuto", genes = NA, seed, G = fit$G,
    ari = agreement(set$class, fit$classification), seconds = run$seconds,
    best = max(apply(fit$resolutions$classification, 2, agreement, class = set$class)),
    steadiest = agreement(set$class[steadiest], fit$classification[steadiest]),
    held_out = timed(seed, held_out(set$x, fit))$value
  )
}

peer_rows <- function(genes, set, peers) {
  x <- peer_input(set$x, genes)
  # The others take many minutes on thousands of cells.
  if (nrow(x) > 1000) peers <- peers[c("reference", "walktrap")]
  do.call(rbind, Map(function(peer, method) {
    run <- timed(1, peer(x))
    data.frame(
      method, genes, seed = 1, G = length(unique(run$value)), ari = agreement(set$class, run$value),
      seconds = run$seconds, best = NA, steadiest = NA, held_out = NA
    )
  }, peers, names(peers)))
}

set_rows <- function(set, name, kind) {
  message("Running: ", name)
  peers <- if (kind == "table") {
    list(peer_rows(NA, set, table_peers))
  } else {
    lapply(c(300, 1000), peer_rows, set, expression_peers())
  }
  cbind(name, kind, do.call(rbind, c(lapply(1:3, our_row, set), peers)))
}

# For each method, the median over its seeds of the mean over the sets.
overview <- function(rows, sets) {
  rows$method <- trimws(paste(rows$method, ifelse(is.na(rows$genes), "", rows$genes)))
  measures <- c("ari", "seconds", "best", "steadiest", "held_out")
  means <- stats::aggregate(cbind(rows[measures], count = 1), rows[c("method", "seed")], sum)
  means[measures] <- means[measures] / means$count
  medians <- stats::aggregate(means[c("count", measures)], means["method"], stats::median)
  cbind(sets, medians[order(-medians$ari), ])
}

kinds <- c("bulk", "cells", "table")
index <- corpus_index()
index <- index[index$kind %in% kinds, ]
rows <- do.call(rbind, Map(set_rows, corpus_sets(kinds), index$name, index$kind))
studies <- bulk_studies()
rows <- rbind(rows, do.call(rbind, Map(set_rows, studies, names(studies), "studies")))
groups <- as.list(stats::setNames(nm = c(kinds, "studies")))
means <- lapply(names(groups), function(name) overview(rows[rows$kind %in% groups[[name]], ], name))

columns <- c("name", "kind", "n", "p", "classes", "study", "source")
credits <- rbind(corpus_index()[columns], studies_index()[columns])
save_table(credits, "corpus-studies")
save_table(rounded(rows), "corpus-sets")
save_table(rounded(module_results()), "corpus-modules")
save_table(rounded(do.call(rbind, means)), "corpus")
save_machine("corpus")
