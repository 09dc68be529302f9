# The benchmark's parts for mfabiclustAuto().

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
  cells = bench_cells, million = bench_million, bulk = bench_bulk, tables = bench_tables,
  modules = bench_modules
)
