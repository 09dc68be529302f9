pick <- function(values) values[[sample.int(length(values), 1)]]

flaws <- list(
  none = identity,
  rounded = round,
  binary = function(x) (x > 0) + 0,
  censored = function(x) pmax(x, stats::median(x)),
  repeated_rows = function(x) x[sample.int(min(nrow(x), 4), nrow(x), TRUE), , drop = FALSE],
  outlier = function(x) replace(x, 1, 1e6),
  copy = function(x) cbind(x, x[, 1]),
  near_copy = function(x) cbind(x, 2 * x[, 1] + 1),
  constant = function(x) cbind(x, 3),
  partly_constant = function(x) replace(x, seq_len(nrow(x) %/% 2), 0),
  unequal_spreads = function(x) x * rep(10^stats::runif(ncol(x), -6, 6), each = nrow(x)),
  missing = function(x) replace(x, stats::runif(length(x)) < 0.15, NA)
)

draw_data <- function() {
  n <- pick(c(2, 3, 5, 12, 30, 80))
  p <- pick(c(1, 2, 3, 7, 25))
  centres <- matrix(stats::rnorm(3 * p, sd = pick(c(0, 3, 1000))), 3)
  x <- centres[sample.int(3, n, TRUE), , drop = FALSE] + stats::rnorm(n) + stats::rnorm(n * p)
  x <- pick(flaws)(pick(flaws)(x))
  x * pick(c(1, 1, 1e-8, 1e8, 1e-60, 1e60)) + pick(c(0, 0, 0, 1e8))
}

sometimes <- function(value) if (stats::runif(1) < 0.3) value

draw_labels <- function(count) {
  replace(sample.int(2, count, TRUE), stats::runif(count) < pick(c(0, 0.5, 0.9)), NA)
}

draw_weights <- function(n) {
  pick(list(sample(0:3, n, TRUE), 2 * stats::runif(n), 10^stats::runif(n, -4, 4)))
}

draw_call <- function(method) {
  data <- draw_data()
  extensions <- if (method == "search") {
    list(
      loadings = sometimes(sample(c("binary", "signed", "free"), pick(1:2))),
      factors = sometimes("correlated")
    )
  }
  models <- c(mfabiclustModelNames(), if (is.null(extensions$factors)) mfabiclustModelNames("wong"))
  arguments <- list(
    data = data,
    method = method,
    G = sample.int(4, 2),
    q = sample.int(4, 2),
    modelNames = sample(models, 2),
    qSearch = pick(c("greedy", "equal")),
    criterion = pick(c("BIC", "ICL")),
    initialization = list(method = pick(c("mclust", "kmeans", "hc", "random"))),
    control = mfabiclustControl(itmax = 50),
    class = sometimes(draw_labels(nrow(data))),
    columnClass = sometimes(draw_labels(ncol(data))),
    weights = sometimes(draw_weights(nrow(data)))
  )
  Filter(Negate(is.null), c(arguments, extensions))
}

# MFABICLUST_SEEDS asks for a longer run.
seeds <- seq_len(as.integer(Sys.getenv("MFABICLUST_SEEDS", "70")))

for (method in both_methods) {
  test_that(paste(method, "gives a valid fit or a classed error, whatever the data and options"), {
    fitted <- 0
    for (seed in seeds) {
      arguments <- withr::with_seed(seed, draw_call(method))
      info <- paste("seed", seed)
      # The first condition that is not one of the package's notes ends the call.
      fit <- tryCatch(quietly(do.call(small_fit, arguments)), error = identity, warning = identity)
      if (inherits(fit, "condition")) {
        refusals <- paste0("mfabiclust_error_", c("argument", "data", "fit"))
        expect_true(inherits(fit, refusals), info = paste(info, conditionMessage(fit)))
      } else {
        expect_valid_fit(fit, info)
        open <- is.na(fit$class %||% rep(NA, fit$n))
        expect_equal(quietly(predict(fit, fit$data))$z[open, ], fit$z[open, ], info = info)
        fitted <- fitted + 1
      }
    }
    # Refusing everything would satisfy the loop.
    expect_gt(fitted, length(seeds) / 3)
  })
}
