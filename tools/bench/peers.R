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

by_mclust <- function(x, models = NULL) {
  mclust::Mclust(x, modelNames = models, verbose = FALSE)$classification
}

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
