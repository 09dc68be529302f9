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

# Evenly spaced rows are enough for a hint, and leave the random seed alone.
thin_rows <- function(x, cells = 2e5, fewest = 30) {
  wanted <- max(fewest, cells %/% ncol(x))
  if (nrow(x) <= wanted) x else x[round(seq(1, nrow(x), length.out = wanted)), , drop = FALSE]
}

# Ratings and rounded measurements are whole numbers too, but span less than a factor of ten.
looks_like_counts <- function(x) {
  span <- observed_span(x)
  isTRUE(span[2] > 10 * max(span[1], 1)) && are_counts(x)
}

hint_spreads <- function(x) {
  deviations <- x - rep(colMeans(x, na.rm = TRUE), each = nrow(x))
  spreads <- sqrt(colMeans(deviations^2, na.rm = TRUE))
  spreads[spreads == 0] <- NA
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
