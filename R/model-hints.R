# The paper's loadings are all 1, so the variables of a group must share a scale. Data is never
# rescaled for the user, who gets at most one hint.
hint_scale <- function(x, free_loadings = FALSE) {
  x <- thin_rows(x)
  if (looks_like_counts(x)) {
    inform(
      c(
        "{.arg data} looks like raw counts, but the model assumes normal variables on one scale.",
        i = "Consider taking logs first, for example with {.fn log1p}."
      ),
      "scale"
    )
  } else if (!free_loadings) {
    hint_spreads(x)
  }
  invisible()
}

# Ratings and rounded measurements are whole numbers too, but span less than a factor of ten.
looks_like_counts <- function(x) {
  span <- observed_span(x)
  isTRUE(span[2] > 10 * max(span[1], 1)) && are_counts(x)
}

hint_spreads <- function(x) {
  spreads <- column_spreads(x)
  widest <- which.max(spreads)
  narrowest <- which.min(spreads)
  ratio <- spreads[widest] / spreads[narrowest]
  if (isTRUE(ratio >= 100)) {
    inform(
      c(
        "The spread of {name_column(x, widest)} is about {format(signif(ratio, 2))} times that of
         {name_column(x, narrowest)}, but the model assumes one scale.",
        i = "Consider {.fn scale}, taking logs, or {.code loadings = \"free\"}."
      ),
      "scale"
    )
  }
}

# With no more values than a grid has clusters, each cluster can sit on one of them. The engine
# rejects such fits, which leaves gaps in the grid.
hint_discrete <- function(x, most = 10) {
  most <- min(most, nrow(x) %/% 4)
  has_few <- function(j, x) sum(!is.na(unique(column_values(x, j)))) <= most
  glimpse <- thin_rows(x, entries = 0, fewest = 4 * most)
  suspects <- which(vapply(seq_len(ncol(x)), has_few, NA, glimpse))
  discrete <- suspects[vapply(suspects, has_few, NA, x)]
  if (length(discrete) > 0) {
    inform(
      c(
        "{.arg data} is discrete in {name_column(x, discrete)}, with at most {most} distinct values,
         but the model assumes continuous variables.",
        i = "A fit whose clusters sit on single values counts as collapsed. Consider leaving grades
             and flags out, and comparing them with the clusters afterwards."
      ),
      "discrete"
    )
  }
}

hint_search <- function(problem, settings) {
  if (settings$method == "aecm" && ncol(problem$data) > max(nrow(problem$data), 50)) {
    inform(
      c(
        "{.arg data} has more variables than rows, where the published algorithm tends to stay
         near its start.",
        i = "{.code method = \"search\"} is the better choice."
      ),
      "search"
    )
  }
}
