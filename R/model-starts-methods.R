# The data on which the rows' starting clusters are found: few rows and columns, so that it is
# cheap, with no missing values and no units.

most_start_rows <- 2000
most_start_columns <- 50

# Beyond that many columns the starts see at least this many principal components.
fewest_start_components <- 10

# The range between these quantiles is the body of a variable, which outliers cannot swell. For t
# tails, the starts see no value further outside it than this many times its width.
body_quantiles <- c(low = 0.1, middle = 0.5, high = 0.9)
start_reach <- 2

# mclust's full covariances are slow with more columns or entries than this, and its agglomeration,
# which cannot be interrupted, with more rows or entries.
most_full_columns <- 30
most_agglomerated_rows <- 1000
most_mclust_entries <- 20000

# Each of mclust's fits gets a count of operations that takes a second or two, and the rotations of
# its slowest models another. The first rotation takes far more steps than the fit around it.
mixture_operations <- 5e8
rotation_operations <- 3e7
most_inner_iterations <- 1000
rotation_steps <- 25

# Enough for k-means to find its best partition on a start's few rows.
kmeans_runs <- 10
kmeans_iterations <- 30

# A component with less than this share of the first one's spread is rounding error.
faintest_component <- 1e-8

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
start_space <- function(problem, rows, G, scale_each, has_outliers = FALSE) {
  x <- unname(problem$data[rows, problem$columns, drop = FALSE])
  if (has_outliers) x[] <- apply(x, 2, draw_in_outliers)
  x <- x - rep(colMeans(x, na.rm = TRUE), each = nrow(x))
  if (anyNA(x)) x[is.na(x)] <- 0
  squares <- colMeans(x^2)
  if (!scale_each) squares[] <- mean(squares)
  x <- x / rep(sqrt(pmax(squares, .Machine$double.xmin)), each = nrow(x))
  if (ncol(x) <= most_start_columns) x else leading_components(x, max(fewest_start_components, G))
}

# One wild value would otherwise take up all of its variable's variance.
draw_in_outliers <- function(values) {
  body <- quantiles(values, body_quantiles)
  reach <- start_reach * (body[["high"]] - body[["low"]])
  if (isTRUE(reach > 0)) clamp(values, body[["low"]] - reach, body[["high"]] + reach) else values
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
  is_light <- length(space) <= most_mclust_entries
  # Full covariances need many rows to a variable.
  full <- is_light && ncol(space) <= most_full_columns && nrow(space) > 2 * ncol(space)
  models <- c(
    "EII", "VII", "EEI", "VEI", "EVI", "VVI",
    if (full) setdiff(c("EEE", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV", "VVV"), without)
  )
  small <- is_light && nrow(space) > ncol(space) && nrow(space) <= most_agglomerated_rows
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

# The most outer and inner iterations, as mclust cannot be interrupted. Most fits need far fewer.
mixture_limits <- function(model, size, G) {
  per_row <- if (endsWith(model, "I")) size[2] else size[2]^2
  outer <- mixture_operations / (size[1] * G * per_row)
  if (!model %in% rotating_models) {
    return(ceiling(c(outer, most_inner_iterations)))
  }
  outer <- min(outer, sqrt(rotation_operations / (G * size[2]^2 * size[2])))
  ceiling(c(outer, rotation_steps * outer))
}

kmeans_start <- function(space, runs = kmeans_runs) {
  function(G) indicators(stats::kmeans(space, G, kmeans_iterations, runs)$cluster, G)
}

# k-means in units of the principal components' spreads. It finds clusters that lie side by side
# along a common factor such as size, across which plain k-means would cut.
sphered_start <- function(space) {
  parts <- svd(space, nv = 0)
  kmeans_start(parts$u[, parts$d > faintest_component * parts$d[1], drop = FALSE])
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
