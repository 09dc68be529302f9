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
