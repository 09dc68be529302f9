# The corpus, and the peers that are run on it. Each peer takes prepared data and picks its own G.

# Mclust() looks its models up on the search path.
suppressMessages(library(mclust))

corpus_index <- function() utils::read.csv(shared_file("corpus", "index.csv"))

corpus_sets <- function(kinds) {
  index <- corpus_index()
  names <- index$name[index$kind %in% kinds]
  read <- function(name) readRDS(shared_file("corpus", paste0(name, ".rds")))
  lapply(stats::setNames(nm = names), read)
}

studies_index <- function() utils::read.csv(shared_file("studies", "index.csv"))

bulk_studies <- function() {
  index <- studies_index()
  read <- function(name) readRDS(shared_file("studies", paste0(name, ".rds")))
  lapply(stats::setNames(nm = index$name[index$kind == "bulk"]), read)
}

# A row for each set that has classes to find in one matrix, with the `folder` that holds it and the
# `group` over which means are taken.
scored_index <- function() {
  columns <- c("name", "kind", "n", "p", "classes", "study", "source")
  of_folder <- function(folder, groups) {
    index <- utils::read.csv(shared_file(folder, "index.csv"))
    index <- index[index$kind %in% names(groups), columns]
    cbind(index, folder, group = unname(groups[index$kind]))
  }
  fresh <- c(bulk = "validation", counts = "validation", table = "validation tables")
  rbind(
    of_folder("validation", fresh),
    of_folder("corpus", c(bulk = "bulk", cells = "cells", table = "table")),
    of_folder("studies", c(bulk = "studies"))
  )
}

# `score(set, kind)` for each set of the `groups`, as rows of the table "corpus-sets".
score_sets <- function(score, groups) {
  index <- scored_index()
  index <- index[index$group %in% groups, ]
  do.call(rbind, lapply(split(index, seq_len(nrow(index))), function(about) {
    message("Running: ", about$name)
    set <- readRDS(shared_file(about$folder, paste0(about$name, ".rds")))
    cbind(name = about$name, kind = about$group, score(set, about$kind))
  }))
}

# The groups that the command line names, or all.
asked_groups <- function() {
  groups <- unique(scored_index()$group)
  asked <- commandArgs(trailingOnly = TRUE)
  if (length(asked) > 0) match.arg(asked, groups, several.ok = TRUE) else groups
}

# Replaces the rows of these methods on these sets, keeps the others, and saves the means of all.
save_scores <- function(rows) {
  kept <- read_table("corpus-sets")
  is_replaced <- paste(kept$name, kept$method) %in% paste(rows$name, rows$method)
  rows <- rbind(rounded(rows), kept[!is_replaced, ])
  index <- scored_index()
  rows <- rows[order(match(rows$name, index$name), rows$method != "mfabiclustAuto"), ]
  utils::capture.output(save_table(rows, "corpus-sets"))
  groups <- split(rows, factor(rows$kind, unique(rows$kind)))
  save_table(rounded(do.call(rbind, Map(overview, groups, names(groups)))), "corpus")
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

# The `value` of `code` under a `seed`, and the `seconds` that it took.
timed <- function(seed, code) {
  time <- system.time(value <- withr::with_seed(seed, suppressWarnings(suppressMessages(code))))
  list(value = value, seconds = time[["elapsed"]])
}

# Over the samples whose class is known.
agreement <- function(class, found) {
  mclust::adjustedRandIndex(class[!is.na(class)], found[!is.na(class)])
}

staged_reference <- function() {
  reference <- new.env()
  sys.source(shared_file("reference", "staged.R"), reference)
  reference
}

bicluster_reference <- function() {
  reference <- staged_reference()
  sys.source(shared_file("reference", "biclusters.R"), reference)
  reference
}

# Memberships for each of the `rows` of the input, where the fit may have set some aside.
for_all_samples <- function(samples, rows, fit) {
  all <- matrix(FALSE, rows, ncol(samples))
  all[setdiff(seq_len(rows), fit$excluded$rows$index), ] <- samples
  all
}

# The peers cannot take raw data, so they get the reference's preparation.
peer_input <- function(x, genes, reference = staged_reference()) {
  if (is.na(genes)) scale(x) else reference$reference_top(reference$reference_log(x), genes)
}

peer_range <- function(x) 2:max(2, min(9, nrow(x) %/% 4))

# G is that with the fewest pairs of samples that are only sometimes clustered together.
by_consensus <- function(x) {
  withr::local_pdf(NULL)
  found <- suppressMessages(ConsensusClusterPlus::ConsensusClusterPlus(
    t(x),
    maxK = max(3, peer_range(x)), reps = 100, pItem = 0.8, seed = sample.int(1e6, 1)
  ))[peer_range(x)]
  ambiguous <- function(one) mean(one$consensusMatrix > 0.1 & one$consensusMatrix < 0.9)
  found[[which.min(vapply(found, ambiguous, 0))]]$consensusClass
}

by_kmeans <- function(x) {
  distances <- stats::dist(x)
  tried <- lapply(peer_range(x), function(G) stats::kmeans(x, G, 100, nstart = 10)$cluster)
  width <- function(labels) mean(cluster::silhouette(labels, distances)[, "sil_width"])
  tried[[which.max(vapply(tried, width, 0))]]
}

# On a large table, the inner iterations of mclust's rotating models would take hours.
capped_mclust <- function(x, models = NULL) {
  is_large <- is.null(models) && length(x) > 10000
  control <- if (is_large) mclust::emControl(itmax = c(30, 10)) else mclust::emControl()
  mclust::Mclust(x, modelNames = models, control = control, verbose = FALSE)
}

by_mclust <- function(x, models = NULL) capped_mclust(x, models)$classification

expression_peers <- function(reference = staged_reference()) {
  list(
    reference = function(x) reference$reference_rows(x)$cluster,
    walktrap = function(x) {
      bluster::clusterRows(reference$components(x, 30), bluster::NNGraphParam())
    },
    consensus = by_consensus,
    kmeans = by_kmeans,
    mclust = function(x) by_mclust(x, c("EII", "VII", "EEI", "VEI", "EVI", "VVI"))
  )
}

table_peers <- list(kmeans = by_kmeans, mclust = by_mclust)
