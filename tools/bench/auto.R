# The benchmark's parts for mfabiclustAuto().

# Sparse counts with genes in rows. Twelve types, from a quarter of the cells down to 1%, each
# raise or lower 4% of the genes, and the cells' depths vary about fourfold.
planted_cells <- function(n, genes = 4000) {
  class <- sample(12, n, replace = TRUE, prob = 0.75^(0:11))
  base <- stats::rlnorm(genes, -2.5, 1.4)
  changed <- stats::rbinom(12 * genes, 1, 0.04) * stats::rnorm(12 * genes, sd = 1.2)
  means <- base * matrix(exp(changed), genes)
  blocks <- lapply(split(class, seq_len(n) %/% 2000), function(types) {
    expected <- means[, types] * rep(stats::rlnorm(length(types), 0, 0.35), each = genes)
    Matrix::Matrix(as.double(stats::rpois(length(expected), expected)), genes, sparse = TRUE)
  })
  list(counts = do.call(cbind, unname(blocks)), class = class)
}

by_louvain <- function(counts) {
  sizes <- Matrix::colSums(counts)
  counts@x <- log1p(counts@x / rep(sizes / mean(sizes), diff(counts@p)))
  cells <- Matrix::t(counts)
  parts <- irlba::irlba(cells, 30, center = Matrix::colMeans(cells))
  scores <- parts$u * rep(parts$d, each = nrow(cells))
  bluster::clusterRows(scores, bluster::NNGraphParam(cluster.fun = "louvain"))
}

cell_rows <- function(n, compared) {
  set <- planted_cells(n)
  container <- SummarizedExperiment::SummarizedExperiment(list(counts = set$counts))
  ours <- in_new_process(
    container, function(x) mfabiclust::mfabiclustAuto(x)$classification,
    c("mfabiclust", "SummarizedExperiment")
  )
  if (!compared) {
    return(list(used = ours))
  }
  peer <- in_new_process(set$counts, by_louvain, c("irlba", "bluster"))
  work <- paste(format(n, big.mark = ",", scientific = FALSE), "cells x 4,000 genes")
  errors <- 1 - vapply(list(ours$value, peer$value), agreement, 0, class = set$class)
  allowed <- 300 + 3 * 8 * n * 1000 / 1e6
  list(used = ours, rows = rbind(
    result(work, "irlba and Louvain", c(ours$seconds, peer$seconds), target = 1),
    result(paste("1 - ARI,", work), "theirs + 0.02", errors + c(0, 0.02), target = 1, unit = ""),
    result(
      paste("Memory,", work), "300 MB + 3 times the kept genes", c(ours$megabytes, allowed),
      target = 1, unit = "MB"
    )
  ))
}

bench_cells <- function() {
  runs <- Map(cell_rows, c(1e4, 2e4, 1e5), c(FALSE, TRUE, TRUE))
  growth <- function(name) c(runs[[3]]$used[[name]], runs[[1]]$used[[name]])
  work <- "10 times the cells"
  rbind(
    runs[[2]]$rows, runs[[3]]$rows,
    result(work, "10,000 cells", growth("seconds"), target = 12),
    result(paste("Memory,", work), "10,000 cells", growth("megabytes"), target = 12, unit = "MB")
  )
}

# Runs that need the corpus are left out without it.
on_corpus <- function(kind, ours, peer, prepare) {
  if (!has_shared("The corpus")) {
    return(NULL)
  }
  raw <- lapply(corpus_sets(kind), `[[`, "x")
  prepared <- lapply(raw, prepare)
  quietly <- function(sets, work) function() suppressWarnings(lapply(sets, work))
  race(list(quietly(raw, ours), quietly(prepared, peer)), rounds = 2)
}

bench_bulk <- function() {
  ours <- function(x) mfabiclust::geneModules(mfabiclust::mfabiclustAuto(x))
  times <- on_corpus("bulk", ours, by_consensus, function(x) peer_input(x, 1000))
  work <- "22 bulk sets from raw data, with modules and stability"
  if (!is.null(times)) result(work, "ConsensusClusterPlus(), 1,000 genes", times, target = 1)
}

bench_tables <- function() {
  times <- on_corpus("table", mfabiclust::mfabiclustAuto, by_mclust, scale)
  if (!is.null(times)) result("11 tables, with stability", "Mclust()", times, target = 1.5)
}

bench_modules <- function() {
  x <- leukaemia_data()$x
  withr::local_package("WGCNA")
  times <- race(rounds = 1, list(
    function() mfabiclust::geneModules(mfabiclust::mfabiclustAuto(x, features = ncol(x))),
    function() utils::capture.output(WGCNA::blockwiseModules(x, power = 12, networkType = "signed"))
  ))
  result("Fit and modules, ALL, 128 x 12,625", "blockwiseModules()", times, "speed", 5)
}

auto_parts <- list(
  cells = bench_cells, bulk = bench_bulk, tables = bench_tables, modules = bench_modules
)
