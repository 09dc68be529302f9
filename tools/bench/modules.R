# Gene modules beside WGCNA's, on sets whose modules are known.

for (file in c("data.R", "report.R", "bench/peers.R")) source(file.path("tools", file))

# Each takes samples by genes, and gives each gene's module, 0 for none.
module_methods <- list(
  mfabiclust = function(x) {
    fit <- mfabiclust::mfabiclustAuto(x, G = 1, verbose = FALSE)
    found <- stats::na.omit(mfabiclust::geneModules(fit))
    # A gene that the preparation did not keep is in no module.
    replace(integer(ncol(x)), found$index, found$module)
  },
  WGCNA = function(x) {
    # WGCNA looks `cor` up on the search path, and needs its own.
    withr::local_package("WGCNA")
    # It warns when it finds no module.
    utils::capture.output(found <- suppressWarnings(WGCNA::blockwiseModules(
      x,
      power = 12, networkType = "signed", minModuleSize = 10, numericLabels = TRUE, nThreads = 2
    )))
    unname(found$colors)
  }
)

# Each set is a list of draws, and a draw has `x` and each gene's `module`.
module_sets <- function() {
  reference <- new.env()
  sys.source(shared_file("reference", "modules.R"), reference) # nolint: object_usage.
  draws <- function(count, draw) lapply(seq_len(count), function(i) withr::with_seed(i, draw()))
  published <- function(name) {
    set <- readRDS(shared_file("corpus", paste0(name, ".rds"))) # nolint: object_usage.
    list(list(x = set$x, module = set$class))
  }
  planted <- function(n) draws(3, function() reference$planted_modules(n))
  list(
    galactose = published("galactose"), spellman = published("spellman"),
    planted30 = planted(30), planted60 = planted(60), planted150 = planted(150),
    noise = draws(20, function() list(x = matrix(stats::rnorm(12000), 40), module = rep(0, 300)))
  )
}

# A row for each set and method, with the means over its draws. "No module" is one class, so on
# noise `ari` is the share of the draws in which no module is found. WGCNA takes ten seconds a
# draw, so it gets three of the twenty of noise.
module_results <- function() {
  suppressMessages(loadNamespace("WGCNA"))
  sets <- module_sets()
  score <- function(draw, find) {
    time <- system.time(found <- withr::with_seed(1, suppressMessages(find(draw$x))))
    c(ari = mclust::adjustedRandIndex(found, draw$module), seconds = time[["elapsed"]])
  }
  runs <- expand.grid(method = names(module_methods), set = names(sets), stringsAsFactors = FALSE)
  means <- mapply(runs$set, runs$method, USE.NAMES = FALSE, FUN = function(set, method) {
    draws <- if (method == "WGCNA") utils::head(sets[[set]], 3) else sets[[set]]
    rowMeans(vapply(draws, score, numeric(2), module_methods[[method]]))
  })
  data.frame(runs[c("set", "method")], t(means))
}

save_table(rounded(module_results()), "corpus-modules")
