# The benchmark. Every figure is a ratio of two measurements from one run.

for (file in c("data.R", "report.R", "bench/measure.R")) source(file.path("tools", file))
suppressMessages(library(mclust))
library(mfabiclust)

# `values` has our measurement and then the peer's. The target is a factor, on the side of `kind`.
result <- function(work, against, values, kind = c("cost", "speed"), target = NA, unit = "s") {
  cost <- match.arg(kind) == "cost"
  ratio <- if (cost) values[1] / values[2] else values[2] / values[1]
  data.frame(
    work, against,
    ours = paste(signif(values[1], 3), unit), peer = paste(signif(values[2], 3), unit),
    ratio = paste0(signif(ratio, 3), if (cost) " times as much" else " times as fast"),
    target = if (is.na(target)) "" else paste(if (cost) "at most" else "at least", target),
    met = if (is.na(target)) "" else if ((ratio <= target) == cost) "yes" else "no"
  )
}

wine <- wine_data()

bench_reference <- function() {
  if (!nzchar(Sys.getenv("MFABICLUST_SHARED"))) {
    return(message("The reference implementation needs MFABICLUST_SHARED, so its row is left out."))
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
  times <- per_iteration(runners, c(10000, 50), rounds = 30)
  result("Iteration, wine", "dense R reference", times, "speed", 200)
}

bench_iteration <- function() {
  large <- planted_data(1e5, 50, G = 5, q = 10, apart = 0.3)
  runners <- list(
    aecm_runner(large, 10), aecm_runner(large, 10, threads = 2), mclust_runner(large, "VVI"),
    function(count) for (i in seq_len(count)) colSums(large$x)
  )
  times <- per_iteration(runners, c(100, 100, 10, 50))
  full <- per_iteration(list(mclust_runner(large, "VVV")), 2, rounds = 2)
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
    default = function() mfabiclust(wine$x),
    mclust = function() Mclust(wine$x, verbose = FALSE),
    aecm = from_kmeans(G = 1:4),
    search = from_kmeans(G = 1:4, method = "search"),
    exhaustive = function() mfabiclust(wine$x, G = 1:4, q = 1:8, qSearch = "exhaustive"),
    mclust_four = function() Mclust(wine$x, G = 1:4, verbose = FALSE),
    two = from_kmeans(threads = 2),
    one = from_kmeans(threads = 1)
  ), rounds = 5)
  peer <- "Mclust(G = 1:4)"
  rbind(
    result("Whole grid, wine, two threads", "one thread", times[7:8], "speed", 1.7),
    result("Default call, wine", "Mclust()", times[1:2], target = 2),
    result("aecm from k-means, wine, G = 1:4", peer, times[c(3, 6)], "speed", 1),
    result("search from k-means, wine, G = 1:4", peer, times[c(4, 6)], "speed", 1),
    result("Exhaustive grid, wine, 19,104 fits", peer, times[5:6], target = 5)
  )
}

bench_wide <- function() {
  x <- by_variance(leukaemia_data(), 2000)$x
  times <- race(rounds = 2, list(
    function() mfabiclust(x, G = 1:4, method = "search"),
    function() Mclust(x, G = 1:4, verbose = FALSE)
  ))
  result("search, ALL, 128 x 2,000, G = 1:4", "Mclust(G = 1:4)", times, target = 3)
}

bench_scaling <- function() {
  sets <- Map(planted_data, c(2e4, 2e5, 2e4), c(50, 50, 500), G = 5, q = 10, apart = 0.1)
  times <- per_iteration(lapply(sets, aecm_runner, q = 10), c(200, 20, 20), rounds = 3)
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
  times <- per_iteration(counts = rep(100, 8), rounds = 3, list(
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
    work <- sprintf("Memory, %s, in %.0f s", work, used[["seconds"]])
    allowed <- 300 + 4 * 8 * length(x) / 1e6
    result(work, "300 MB + 4 times the data", c(used[[1]], allowed), target = 1, unit = "MB")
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
  scaling = bench_scaling, options = bench_options, memory = bench_memory
)
asked <- commandArgs(trailingOnly = TRUE)
chosen <- if (length(asked) > 0) vapply(asked, match.arg, "", names(parts)) else names(parts)
run_part <- function(part) {
  message("Measuring: ", part)
  rows <- withr::with_seed(1, parts[[part]]())
  if (!is.null(rows)) cbind(part, rows)
}
table <- do.call(rbind, lapply(unname(chosen), run_part))
if (length(asked) == 0 || read_table("benchmark-machine")$machine == this_machine()) {
  saved <- read_table("benchmark")
  table <- rbind(table, if (length(asked) > 0) saved[!saved$part %in% chosen, ])
  save_table(table[order(match(table$part, names(parts))), ], "benchmark")
  save_machine("benchmark")
} else {
  message("These rows are not saved, since the other parts were measured on another machine.")
  show_table(table)
}
