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

# Scores on the first principal components, by subspace iteration, which needs no square matrix.
leading_components <- function(x, count) {
  width <- min(count + 5, dim(x))
  basis <- matrix(stats::rnorm(nrow(x) * width), nrow(x))
  for (step in 1:4) {
    basis <- qr.Q(qr(x %*% crossprod(x, basis)))
  }
  inner <- svd(crossprod(x, basis), nu = 0)
  kept <- seq_len(min(count, width))
  spreads <- sqrt(nrow(x)) * inner$d[kept] / inner$d[1]
  basis %*% inner$v[, kept, drop = FALSE] * rep(spreads, each = nrow(x))
}
