all_codes <- c(mfabiclustModelNames(), unname(mfabiclustModelNames("wong")))

all_options <- expand.grid(
  loadings = c("binary", "signed", "free"), factors = c("independent", "correlated"),
  stringsAsFactors = FALSE
)

ari <- mclust::adjustedRandIndex

seeded_fit <- function(..., seed = 1) {
  withr::with_seed(seed, suppressMessages(mfabiclust(...), classes = "mfabiclust_message"))
}

# Rows from the model. All clusters have the same groups, loadings and factor covariance.
planted <- function(n = 240, p = 9, G = 3, q = 3, loadings = "binary", factors = "independent",
                    apart = 3, seed = 1) {
  withr::local_seed(seed)
  class <- rep(seq_len(G), diff(round(n * cumsum(0:G + c(0, rep(2, G))) / sum(1:G + 2))))
  groups <- sort(rep_len(seq_len(q), p))
  signs <- if (loadings == "binary") rep(1, p) else rep_len(c(1, 1, -1), p)
  lambda <- signs * if (loadings == "free") rep_len(c(0.5, 1.5, 1, 2), p) else 1
  link <- if (factors == "correlated") 0.6 else 0
  scores <- matrix(stats::rnorm(n * q), n) %*% chol(2 * (link + diag(1 - link, q)))
  means <- matrix(stats::rnorm(G * p, sd = apart), G)
  x <- means[class, ] + scores[, groups] * rep(lambda, each = n) + stats::rnorm(n * p)
  list(x = x, class = class, groups = groups, loadings = lambda, means = means)
}

# The same, with each row's deviation from its mean stretched as a t distribution does.
planted_heavy <- function(..., nu = 4, seed = 1) {
  set <- planted(..., seed = seed)
  centres <- set$means[set$class, , drop = FALSE]
  stretch <- withr::with_seed(seed + 1000, sqrt(nu / stats::rchisq(nrow(centres), nu)))
  replace(set, "x", list(centres + stretch * (set$x - centres)))
}

with_holes <- function(x, share = 0.1, seed = 1) {
  replace(x, withr::with_seed(seed, sample(length(x), share * length(x))), NA)
}

dense_covariance <- function(fit, k) {
  variance <- fit$parameters$variance
  pattern <- diag(fit$q[k])[fit$columnClassification[, k], , drop = FALSE] * variance$loadings[, k]
  pattern %*% variance$T[[k]] %*% t(pattern) + diag(variance$D[, k], fit$d)
}

# Of a standard normal or t variable in `p` dimensions, at these squared distances from zero.
standard_log_density <- function(distances, p, nu) {
  if (is.infinite(nu)) {
    return(-(distances + p * log(2 * pi)) / 2)
  }
  lgamma((nu + p) / 2) - lgamma(nu / 2) - (p * log(nu * pi) + (nu + p) * log1p(distances / nu)) / 2
}

# The log of each cluster's proportion times its density over each row's observed cells.
dense_log_joint <- function(fit, x) {
  patterns <- split(seq_len(nrow(x)), apply(is.na(x), 1, paste, collapse = ""))
  joint <- matrix(0, nrow(x), fit$G)
  for (k in seq_len(fit$G)) {
    covariance <- dense_covariance(fit, k)
    for (rows in patterns) {
      seen <- !is.na(x[rows[1], ])
      root <- chol(covariance[seen, seen])
      residuals <- t(x[rows, seen, drop = FALSE]) - fit$parameters$mean[seen, k]
      distances <- colSums(backsolve(root, residuals, transpose = TRUE)^2)
      joint[rows, k] <- log(fit$parameters$pro[k]) - sum(log(diag(root))) +
        standard_log_density(distances, sum(seen), fit$parameters$nu)
    }
  }
  joint
}

expect_dense_agreement <- function(fit) {
  joint <- dense_log_joint(fit, fit$data)
  known <- which(!is.na(fit$class))
  joint[known, ][outer(as.integer(fit$class)[known], seq_len(fit$G), "!=")] <- -Inf
  top <- apply(joint, 1, max)
  rows <- top + log(rowSums(exp(joint - top)))
  weights <- if (is.null(fit$weights)) 1 else fit$weights
  info <- paste(fit$method, fit$modelName, fit$loadings, fit$factors, fit$tails)
  testthat::expect_equal(fit$loglik, sum(weights * rows), tolerance = 1e-8, info = info)
  testthat::expect_equal(unname(fit$z), exp(joint - rows), tolerance = 1e-8, info = info)
  testthat::expect_equal(fit$trace[length(fit$trace)], fit$loglik, info = info)
  testthat::expect_true(all(diff(fit$trace) >= -1e-12 * abs(fit$loglik)), info = info)
}

expect_constraints <- function(fit) {
  letter <- strsplit(fit$modelName, "")[[1]]
  variance <- fit$parameters$variance
  shared <- function(values) all(values == values[, 1])
  every_t <- function(test) all(vapply(variance$T, test, NA))
  holds <- c(
    groups = letter[1] == "U" || shared(fit$columnClassification) && shared(variance$loadings),
    factors = letter[2] != "C" || every_t(function(t) identical(t, variance$T[[1]])),
    identity = letter[2] != "I" || every_t(function(t) all(t == diag(nrow(t)))),
    noise = letter[3] == "U" || shared(variance$D),
    isotropic = letter[4] == "U" || shared(t(variance$D)),
    diagonal = fit$factors == "correlated" || every_t(function(t) all(t[upper.tri(t)] == 0)),
    binary = fit$loadings != "binary" || all(variance$loadings == 1),
    signed = fit$loadings != "signed" || all(abs(variance$loadings) == 1),
    filled = all(apply(fit$columnClassification, 2, function(g) length(unique(g))) == fit$q),
    sorted = !is.unsorted(-fit$parameters$pro)
  )
  testthat::expect_identical(names(holds)[!holds], character(), info = fit$modelName)
}

without_call <- function(fit) unclass(fit)[names(fit) != "call"]

shared_source <- function(file) {
  found <- new.env()
  sys.source(shared_path("reference", file), found)
  found
}
