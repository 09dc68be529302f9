# The benchmark. Every figure is a ratio of two measurements from one run.

scripts <- paste0("bench/", c("measure", "peers", "python", "cells", "auto", "inference"))
for (script in c("data", "report", scripts)) source(file.path("tools", paste0(script, ".R")))
library(mfabiclust)

wine <- wine_data()

bench_reference <- function() {
  if (!has_shared("The reference implementation")) {
    return(NULL)
  }
  reference <- new.env()
  sys.source(shared_file("reference", "aecm.R"), reference)
  z <- readRDS(shared_file("reference", "starts.rds"))$wine13[[3]]
  dense <- function(count) {
    fit <- reference$reference_aecm(wine$x, z, "UUUU", rep(5, 3), tol = 0, itmax = count)
    stopifnot(length(fit$trace) == count)
  }
  # Runs of about equal length are equally likely to find the machine quiet.
  runners <- list(aecm_runner(list(x = wine$x, class = z), 5), dense)
  times <- per_iteration(runners, c(10000, 50), rounds = 15)
  result("Iteration, wine", "dense R reference", times, "speed", 200)
}

bench_iteration <- function() {
  large <- planted_data(1e5, 50, G = 5, q = 10, apart = 0.3)
  runners <- list(
    aecm_runner(large, 10), aecm_runner(large, 10, threads = 2), mclust_runner(large, "VVI"),
    function(count) for (i in seq_len(count)) colSums(large$x)
  )
  times <- per_iteration(runners, c(50, 50, 10, 50), rounds = 3)
  full <- per_iteration(list(mclust_runner(large, "VVV")), 2, rounds = 1)
  work <- "Iteration, 100,000 x 50"
  rbind(
    result(work, "me(), VVI", times[c(1, 3)], "speed", 3),
    result(work, "me(), VVV", c(times[1], full), "speed", 30),
    result(work, "one pass, colSums()", times[c(1, 4)]),
    result(paste0(work, ", two threads"), "one thread", times[2:1], "speed", 1.7)
  )
}

bench_grid <- function() {
  from_kmeans <- function(...) {
    function() mfabiclust(wine$x, initialization = list(method = "kmeans"), ...)
  }
  times <- race(list(
    aecm = from_kmeans(G = 1:4),
    search = from_kmeans(G = 1:4, method = "search"),
    exhaustive = function() mfabiclust(wine$x, G = 1:4, q = 1:8, qSearch = "exhaustive"),
    mclust_four = function() Mclust(wine$x, G = 1:4, verbose = FALSE),
    two = from_kmeans(threads = 2),
    one = from_kmeans(threads = 1)
  ), rounds = 2)
  peer <- "Mclust(G = 1:4)"
  rbind(
    result("Whole grid, wine, two threads", "one thread", times[5:6], "speed", 1.7),
    result("aecm from k-means, wine, G = 1:4", peer, times[c(1, 4)], "speed", 1),
    result("search from k-means, wine, G = 1:4", peer, times[c(2, 4)], "speed", 1),
    result("Exhaustive grid, wine, 19,104 fits", peer, times[3:4], target = 5)
  )
}

bench_wide <- function() {
  x <- by_variance(leukaemia_data(), 2000)$x
  times <- race(rounds = 1, list(
    function() mfabiclust(x, G = 1:4, method = "search"),
    function() Mclust(x, G = 1:4, verbose = FALSE)
  ))
  result("search, ALL, 128 x 2,000, G = 1:4", "Mclust(G = 1:4)", times, target = 1)
}

bench_correlated <- function() {
  x <- by_variance(leukaemia_data(), 300)$x
  search <- function(factors) {
    function() mfabiclust(x, G = 1:3, method = "search", factors = factors)
  }
  times <- race(list(search("correlated"), search("independent")), rounds = 1)
  result("Correlated factors, ALL, 128 x 300, G = 1:3", "independent factors", times, target = 3)
}

bench_held <- function() {
  set <- planted_data(2e4, 1000, G = 12, q = 10)
  held <- function(method) {
    function() {
      mfabiclust(set$x, G = 12, q = 10, modelNames = "UUUU", class = set$class, method = method)
    }
  }
  louvain <- function() {
    components <- irlba::prcomp_irlba(set$x, 30)$x
    bluster::clusterRows(components, bluster::NNGraphParam(cluster.fun = "louvain"))
  }
  times <- race(list(held("aecm"), held("search"), louvain), rounds = 1)
  work <- paste0(c("aecm", "search"), ", one model, rows held, q = 10, 20,000 x 1,000")
  rbind(
    result(work[1], "irlba and Louvain", times[c(1, 3)], target = 1),
    result(work[2], "irlba and Louvain", times[c(2, 3)], target = 1)
  )
}

bench_wdbc <- function() {
  x <- scale(mclust::wdbc[-(1:2)])
  capped <- emControl(itmax = c(.Machine$integer.max, 20))
  times <- race(rounds = 1, list(
    function() mfabiclust(x),
    function() Mclust(x, control = capped, verbose = FALSE)
  ))
  result("Default call, wdbc, 569 x 30", "Mclust(), 20 inner iterations", times, target = 1)
}

# The paper's studies as it has them before it picks genes by their labels, and two tables.
bench_default <- function() {
  if (!has_shared("The default call on public data")) {
    return(NULL)
  }
  corpus <- function(name) readRDS(shared_file("corpus", paste0(name, ".rds")))$x
  compare <- function(name, x, target, rounds = 3) {
    works <- list(function() mfabiclust(x), function() Mclust(x, verbose = FALSE))
    result(default_call_on(name, x), "Mclust()", race(works, rounds), target = target)
  }
  colon <- t(Biobase::exprs(load_set("colonCA", "colonCA")))
  memory <- c(fit_in_new_process(colon)[["megabytes"]], allowed_megabytes(colon))
  rbind(
    compare("Alon", by_variance(alon_data(), 461)$x, 2),
    compare("Golub", by_variance(golub_data(), 2030)$x, 0.5, rounds = 1),
    compare("Yeoh", by_variance(list(x = log2(corpus("yeoh"))), 500)$x, 2),
    compare("wine", wine$x, 1.2),
    compare("olive", scale(corpus("olive")), 1.2),
    compare("colonCA as it comes", colon, 1, rounds = 1),
    result("Memory, colonCA as it comes", memory_allowance, memory, target = 1, unit = "MB")
  )
}

default_call_on <- function(name, x) {
  paste0("Default call, ", name, ", ", paste(prettyNum(dim(x), big.mark = ","), collapse = " x "))
}

memory_allowance <- "300 MB + 4 times the data"
allowed_megabytes <- function(x) 300 + 4 * 8 * length(x) / 1e6

bench_scaling <- function() {
  sets <- Map(planted_data, c(2e4, 2e5, 2e4), c(50, 50, 500), G = 5, q = 10, apart = 0.1)
  times <- per_iteration(lapply(sets, aecm_runner, q = 10), c(200, 20, 20), rounds = 2)
  memory <- vapply(sets, function(set) {
    start <- list(z = set$class)
    fit_in_new_process(set$x, q = 10, modelNames = "UUUU", initialization = start)[["megabytes"]]
  }, 0)
  small <- "20,000 x 50"
  rbind(
    result("Iteration, 10 times the rows", small, times[c(2, 1)], target = 12),
    result("Iteration, 10 times the columns", small, times[c(3, 1)], target = 12),
    result("Memory, 10 times the rows", small, memory[c(2, 1)], target = 12, unit = "MB"),
    result("Memory, 10 times the columns", small, memory[c(3, 1)], target = 12, unit = "MB")
  )
}

bench_options <- function() {
  set <- planted_data(2e4, 50, G = 5, q = 10, apart = 0.5)
  holes <- set
  holes$x[sample(length(set$x), length(set$x) / 10)] <- NA
  times <- per_iteration(counts = rep(60, 8), rounds = 2, list(
    search_runner(set, 10), search_runner(set, 10, loadings = "signed"),
    search_runner(set, 10, loadings = "free"), search_runner(set, 10, factors = "correlated"),
    search_runner(set, 10, weights = rep_len(1:2, 2e4)), search_runner(holes, 10),
    aecm_runner(set, 10), aecm_runner(holes, 10)
  ))
  option <- function(name, i, target) {
    result(paste("search iteration,", name), "the paper's model", times[c(i, 1)], target = target)
  }
  rbind(
    option("signed loadings", 2, 3), option("free loadings", 3, 3),
    option("correlated factors", 4, 3), option("weights", 5, 3), option("10% missing", 6, 5),
    result("aecm iteration, 10% missing", "complete data", times[8:7], target = 5)
  )
}

bench_memory <- function() {
  added <- function(work, x, ...) {
    used <- fit_in_new_process(x, G = 1:4, ...)
    memory <- c(used[["megabytes"]], allowed_megabytes(x))
    peer <- seconds(function() stats::kmeans(x, 4, iter.max = 20, algorithm = "MacQueen"))
    rbind(
      result(paste("Memory,", work), memory_allowance, memory, target = 1, unit = "MB"),
      result(paste("Whole grid,", work), "one run of kmeans()", c(used[["seconds"]], peer))
    )
  }
  tall <- planted_data(1e6, 20, G = 3, q = 4)$x
  rbind(
    added("search, ALL, 128 x 12,625", scale(leukaemia_data()$x), method = "search"),
    added("search, 1,000,000 x 20", tall, q = 1:4, method = "search"),
    added("aecm, 1,000,000 x 20", tall, q = 1:4)
  )
}

parts <- list(
  reference = bench_reference, iteration = bench_iteration, grid = bench_grid, wide = bench_wide,
  correlated = bench_correlated, held = bench_held, wdbc = bench_wdbc, default = bench_default,
  scaling = bench_scaling, options = bench_options, memory = bench_memory
)
parts <- c(auto_parts, parts, inference_parts)
asked <- commandArgs(trailingOnly = TRUE)
chosen <- if (length(asked) > 0) vapply(asked, match.arg, "", names(parts)) else names(parts)

# Each part's rows are from one run, so the machine is recorded by part.
for (part in unname(chosen)) {
  message("Measuring: ", part)
  rows <- withr::with_seed(1, parts[[part]]())
  if (is.null(rows)) next
  show_table(rows)
  renewed <- list(benchmark = rows, "benchmark-machine" = data.frame(machine = this_machine()))
  for (name in names(renewed)) {
    table <- read_table(name)
    kept <- table[table$part %in% setdiff(names(parts), part), ]
    table <- rbind(kept, cbind(part, renewed[[name]]))
    utils::capture.output(save_table(table[order(match(table$part, names(parts))), ], name))
  }
}
