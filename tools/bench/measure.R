# Ways to measure time and memory, and the row in which a result is reported.

seconds <- function(work) {
  gc()
  start <- Sys.time()
  withr::with_seed(1, suppressMessages(work()))
  as.double(Sys.time() - start, units = "secs")
}

# The best time of each piece of work. They take turns, so that a busy spell hits all alike.
race <- function(works, rounds = 3) {
  times <- replicate(rounds, vapply(works, seconds, 0))
  apply(matrix(times, length(works)), 1, min)
}

# Each runner takes a number of iterations. The difference between a short and a long run leaves
# out the time that it takes to start.
per_iteration <- function(runners, counts, rounds = 5) {
  runs <- function(lengths) Map(function(run, count) function() run(count), runners, lengths)
  times <- matrix(race(c(runs(counts + 2), runs(rep(2, length(counts)))), rounds), ncol = 2)
  (times[, 1] - times[, 2]) / counts
}

aecm_runner <- function(set, q, threads = 1, ...) {
  function(count) {
    grid <- mfabiclust::mfabiclustBIC(
      set$x, q = q, modelNames = "UUUU", initialization = list(z = set$class),
      control = list(tol = 0, itmax = count), threads = threads, ...
    )
    stopifnot(attr(grid, "fits")$iterations == count)
  }
}

# A start far from the answer keeps mclust from converging early.
mclust_runner <- function(set, model) {
  z <- mclust::unmap(withr::with_seed(1, sample(set$class)))
  function(count) {
    control <- mclust::emControl(tol = c(0, 1e-8), itmax = c(count, 1e6))
    fit <- mclust::me(set$x, model, z, control = control, warn = FALSE)
    stopifnot(abs(attr(fit, "info")[[1]]) == count)
  }
}

# The search explores first. That ends well within the 20 iterations that every run gets, so the
# runs differ only in the iterations of the last climb.
search_runner <- function(set, q, ...) {
  function(count) {
    fit <- mfabiclust::mfabiclust(
      set$x, q = q, modelNames = "UUUU", method = "search", initialization = list(z = set$class),
      control = list(tol = 0, itmax = 20 + count), threads = 1, ...
    )
    stopifnot(length(fit$trace) == 20 + count)
  }
}

# In a new process with some `packages` loaded: the `value` of `work(x)`, its `seconds`, and the
# `megabytes` that it adds by Linux's high-water mark, and the process's whole `peak`.
in_new_process <- function(x, work, packages = "mfabiclust", arguments = list()) {
  path <- withr::local_tempfile()
  saveRDS(x, path, compress = FALSE)
  environment(work) <- globalenv()
  callr::r(function(path, work, packages, arguments) {
    megabytes <- function(field) {
      line <- grep(paste0("^", field), readLines("/proc/self/status"), value = TRUE)
      as.double(gsub("\\D", "", line)) * 1024 / 1e6
    }
    lapply(packages, loadNamespace)
    x <- readRDS(path)
    before <- megabytes("VmRSS")
    set.seed(1)
    time <- system.time(value <- do.call(function(...) work(x, ...), arguments))
    peak <- megabytes("VmHWM")
    list(value = value, megabytes = peak - before, peak = peak, seconds = time[["elapsed"]])
  }, list(path, work, packages, arguments))
}

fit_in_new_process <- function(x, ...) {
  in_new_process(x, function(x, ...) mfabiclust::mfabiclust(x, ...)$G, arguments = list(...))
}

has_shared <- function(what) {
  found <- nzchar(Sys.getenv("MFABICLUST_SHARED"))
  if (!found) message(what, " needs MFABICLUST_SHARED, so its row is left out.")
  found
}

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
