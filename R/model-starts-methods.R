# The data on which the rows' starting clusters are found: few rows and columns, so that it is
# cheap, with no missing values and no units.

most_start_rows <- 2000
most_start_columns <- 50

# Whole-number weights repeat their rows, so that they start as the repeated rows would.
start_rows <- function(problem) {
  if (!is.null(problem$subset)) {
    return(problem$subset)
  }
  weights <- problem$weights %||% rep(1, nrow(problem$data))
  if (any(weights %% 1 != 0)) weights <- as.double(weights > 0)
  total <- sum(weights)
  drawn <- if (total > most_start_rows) sort(sample.int(total, most_start_rows)) else seq_len(total)
  findInterval(drawn - 1, cumsum(weights)) + 1L
}

# Columns are standardised only for models that are themselves invariant to each column's scale.
start_space <- function(problem, rows, G, scale_each) {
  x <- unname(problem$data[rows, problem$columns, drop = FALSE])
  x <- x - rep(colMeans(x, na.rm = TRUE), each = nrow(x))
  if (anyNA(x)) x[is.na(x)] <- 0
  squares <- colMeans(x^2)
  if (!scale_each) squares[] <- mean(squares)
  x <- x / rep(sqrt(pmax(squares, .Machine$double.xmin)), each = nrow(x))
  if (ncol(x) > most_start_columns) leading_components(x, max(10, G)) else x
}

# Scores on at most `count` principal components, scaled so that the first has a variance of 1.
leading_components <- function(x, count) {
  scores <- engine_components(engine_view(x))$scores
  scores[, seq_len(min(count, ncol(scores))), drop = FALSE] / sqrt(max(colMeans(scores^2)))
}

# Each method takes the rows to cluster, and returns a function from G to a matrix of posteriors.
# Work that serves every G is done once, at the first call.

mclust_start <- function(space, without = NULL) {
  if (ncol(space) == 1) {
    return(function(G) mclust::summaryMclustBIC(mclustBIC(space, G, verbose = FALSE), space)$z)
  }
  # Full covariances need many rows to a variable, and are slow with many of either.
  full <- ncol(space) <= 30 && nrow(space) > 2 * ncol(space) && length(space) <= 20000
  models <- c(
    "EII", "VII", "EEI", "VEI", "EVI", "VVI",
    if (full) setdiff(c("EEE", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV", "VVV"), without)
  )
  # mclust's own agglomeration cannot be interrupted, and takes seconds beyond this size.
  small <- nrow(space) > ncol(space) && nrow(space) <= 1000 && length(space) <= 20000
  delayedAssign("tree", {
    if (small) hc(space, "VVV", use = "SVD") else as_hc_pairs(ward_tree(space))
  })
  function(G) best_mixture(space, indicators(c(mclust::hclass(tree, G)), G), models)
}

# The posteriors that `Mclust()` would give. That fits its winner a second time, which often takes
# as long as all the other models together.
best_mixture <- function(space, z, models) {
  fit <- function(model, itmax = mixture_limits(model, dim(space), ncol(z))) {
    me <- getExportedValue("mclust", paste0("me", model))
    fitted <- me(space, z, control = mclust::emControl(itmax = itmax))
    list(z = fitted$z, bic = mclust::bic(model, fitted$loglik, nrow(space), ncol(space), ncol(z)))
  }
  scores <- function(fits) vapply(fits, `[[`, 0, "bic")
  fits <- lapply(rlang::set_names(setdiff(models, rotating_models)), fit)
  # A short trial of a slow model ends within about one unit of BIC for each entry of its rotation
  # matrix, so only those that come that near to the best are run in full.
  bar <- max(scores(fits), -Inf, na.rm = TRUE) - ncol(space)^2
  may_win <- function(model) {
    is_affordable <- all(mixture_limits(model, dim(space), ncol(z)) >= trial_limits)
    is_affordable && !isTRUE(fit(model, trial_limits)$bic < bar)
  }
  hopeful <- Filter(may_win, intersect(models, rotating_models))
  fits <- c(fits, lapply(rlang::set_names(hopeful), fit))
  fits <- fits[intersect(models, names(fits))]
  fits[[which.max(scores(fits))]]$z
}

# Each M-step of these models iterates for the axes that the clusters share, and can take minutes.
rotating_models <- c("EVE", "VVE")
trial_limits <- c(20, 5)

# The most outer and inner iterations. mclust cannot be interrupted, so each fit gets a count of
# operations that takes a second or two. Most fits converge well within it.
mixture_limits <- function(model, size, G) {
  per_row <- if (endsWith(model, "I")) size[2] else size[2]^2
  outer <- 5e8 / (size[1] * G * per_row)
  if (!model %in% rotating_models) {
    return(ceiling(c(outer, 1000)))
  }
  # The first rotation takes far more steps than the fit around it.
  outer <- min(outer, sqrt(3e7 / (G * size[2]^3)))
  ceiling(c(outer, 25 * outer))
}

kmeans_start <- function(space, runs = 10) {
  function(G) indicators(stats::kmeans(space, G, iter.max = 30, nstart = runs)$cluster, G)
}

# k-means in units of the principal components' spreads. It finds clusters that lie side by side
# along a common factor such as size, across which plain k-means would cut.
sphered_start <- function(space) {
  parts <- svd(space, nv = 0)
  kmeans_start(parts$u[, parts$d > 1e-8 * parts$d[1], drop = FALSE])
}

ward_start <- function(space) {
  delayedAssign("tree", ward_tree(space))
  function(G) indicators(stats::cutree(tree, G), G)
}

random_start <- function(space) {
  function(G) indicators(rep_len(seq_len(G), nrow(space))[sample.int(nrow(space))], G)
}

ward_tree <- function(space) stats::hclust(stats::dist(space), "ward.D2")

# mclust names each side of a merge by its first row.
as_hc_pairs <- function(tree) {
  pairs <- matrix(0L, 2, nrow(tree$merge))
  for (step in seq_len(ncol(pairs))) {
    sides <- tree$merge[step, ]
    pairs[, step] <- sort(c(-sides[sides < 0], pairs[1, sides[sides > 0]]))
  }
  structure(pairs, initialPartition = seq_len(ncol(pairs) + 1), modelName = "EII", class = "hc")
}

start_methods <- list(
  mclust = mclust_start, kmeans = kmeans_start, hc = ward_start, random = random_start
)
