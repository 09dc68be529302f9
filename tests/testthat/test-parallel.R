set <- planted(apart = 1.5)

grid_fit <- function(method, ..., x = set$x) {
  models <- c("UUUU", "CUUU", "CCCC")
  without_call(seeded_fit(x, G = 1:3, q = 2:3, modelNames = models, method = method, ...))
}

for (method in both_methods) {
  test_that(paste(method, "gives identical results on 1 and 2 threads"), {
    # The rows of the tall data are split between the threads of one fit.
    for (x in list(set$x, planted(30000)$x)) {
      fits <- lapply(1:2, function(threads) {
        grid_fit(method, threads = threads, x = x, initialization = list(method = "random"))
      })
      expect_identical(fits[[2]], fits[[1]])
    }
  })

  test_that(paste(method, "gives identical results on BiocParallel's back ends"), {
    skip_on_cran()
    skip_on_os("windows")
    for (package in c("BiocParallel", "batchtools", "snow")) skip_if_not_installed(package)
    withr::local_dir(withr::local_tempdir())
    expected <- grid_fit(method)
    backends <- list(
      BiocParallel::SnowParam(2), BiocParallel::MulticoreParam(2),
      BiocParallel::BatchtoolsParam(2, cluster = "multicore")
    )
    for (backend in backends) {
      fit <- suppressMessages(grid_fit(method, BPPARAM = backend, threads = 1))
      expect_identical(fit, expected)
    }
  })
}

test_that("a forked process fits after its parent has", {
  skip_on_os("windows")
  skip_if_not_installed("callr")
  scores <- callr::r(timeout = 120, args = list(set$x), function(x) {
    score <- function() mfabiclust::mfabiclust(x, G = 3, q = 3)$bic
    # One child at a time, since each has two threads.
    in_child <- function() parallel::mccollect(parallel::mcparallel(score()))[[1]]
    c(score(), in_child(), in_child())
  })
  expect_identical(scores, rep(scores[1], 3))
})

test_that("a lost worker is an error", {
  skip_on_cran()
  skip_if_not_installed("BiocParallel")
  skip_if_not_installed("callr")
  classes <- callr::r(timeout = 120, args = list(set$x), function(x) {
    backend <- BiocParallel::bpstart(BiocParallel::SnowParam(2))
    workers <- BiocParallel::bplapply(1:2, function(i) Sys.getpid(), BPPARAM = backend)
    tools::pskill(workers[[1]], tools::SIGKILL)
    fit <- function() mfabiclust::mfabiclust(x, G = 1:3, BPPARAM = backend, threads = 1)
    class(tryCatch(fit(), error = identity))
  })
  expect_true("mfabiclust_error_worker" %in% classes)
})

for (method in both_methods) {
  test_that(paste("an interrupt stops", method, "and its threads, and leaves R usable"), {
    skip_on_cran()
    skip_if_not_installed("callr")
    skip_if_not(dir.exists("/proc/self/task"))
    process <- callr::r_bg(args = list(set, method), function(set, method) {
      threads <- function() {
        # A thread that has finished its work is listed until the system has removed it.
        Sys.sleep(1)
        length(dir("/proc/self/task"))
      }
      fit <- function(itmax) {
        mfabiclust::mfabiclust(
          set$x, q = 3, method = method, initialization = list(z = set$class),
          control = list(tol = 0, itmax = itmax)
        )
      }
      fit(2)
      before <- threads()
      cat(before, "\n")
      outcome <- tryCatch(fit(2e9), interrupt = function(condition) "interrupted")
      list(outcome = outcome, extra = threads() - before, G = fit(2)$G)
    })
    withr::defer(process$kill())
    idle <- integer()
    while (length(idle) == 0 && process$is_alive()) {
      process$poll_io(1000)
      idle <- as.integer(process$read_output_lines())
    }
    for (wait in 1:600) {
      if (length(dir(file.path("/proc", process$get_pid(), "task"))) > idle) break
      Sys.sleep(0.1)
    }
    Sys.sleep(0.2)
    process$interrupt()
    process$wait(60000)
    expect_identical(process$get_result(), list(outcome = "interrupted", extra = 0L, G = 3L))
  })
}

test_that("verbose shows progress", {
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "logger")
  expect_output(mfabiclust(set$x, G = 2, q = 2, verbose = TRUE), "created")
})

test_that("a back end without workers leaves the work to this process", {
  skip_if_not_installed("BiocParallel")
  skip_if_not(nzchar(system.file(package = "foreach")), "DoparParam() needs foreach.")
  idle <- BiocParallel::DoparParam()
  expect_message(check_backend(idle, NULL), "no workers.*in this process")
  expect_identical(grid_fit("aecm", BPPARAM = idle), grid_fit("aecm"))
  auto <- function(...) withr::with_seed(1, mfabiclustAuto(set$x, shape = "dense", ...))
  expect_identical(suppressMessages(auto(BPPARAM = idle))$z, auto()$z)
})
