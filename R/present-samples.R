# Which samples a figure draws. A large fit is never read in full.

# About `most` rows, evenly spaced, among which every cluster keeps some however small it is.
thinned_rows <- function(fit, most) {
  stratified_rows(fit$classification, most, fewest = min(50, ceiling(most / 4 / fit$G)))
}

# Drawn in a mixed order, no cluster hides another.
mixed_rows <- function(fit, most) {
  rows <- thinned_rows(fit, most)
  rows[order(golden_steps(length(rows)))]
}

# The positions of each group's elements once the `groups` are strung together.
places_among <- function(groups) {
  Map(function(size, end) end - size + seq_len(size), lengths(groups), cumsum(lengths(groups)))
}

jittered <- function(clusters) unname(clusters) + 0.6 * (golden_steps(length(clusters)) - 0.5)

# An even scatter over 0 to 1 that needs no random numbers.
golden_steps <- function(count) (seq_len(count) * (sqrt(5) - 1) / 2) %% 1

# The values that figures draw, and the colour scale for them.

# `columns` are positions among the model's variables, as in `fit$parameters`.
model_values <- function(fit, columns, rows) {
  variable_values(fit, input_index(fit, "columns")[columns], rows)
}

# The `values` of the variables `index` in these `rows`, as z-scores if asked, and their `scale`.
heatmap_cells <- function(fit, index, rows, scale, call) {
  as_z_scores <- check_flag(scale, "scale", call)
  # The rows drawn favour small clusters, so means and deviations come from an even sample.
  even <- thin(seq_len(fit$n), 5000)
  read <- sort(union(even, rows))
  values <- variable_values(fit, index, read)
  shown <- values[match(rows, read), , drop = FALSE]
  if (!as_z_scores) {
    return(list(values = shown, scale = value_scale(values)))
  }
  even <- match(even, read)
  moments <- vapply(seq_along(index), function(j) {
    c(mean(values[even, j], na.rm = TRUE), stats::sd(values[even, j], na.rm = TRUE))
  }, numeric(2))
  spread <- ifelse(moments[2, ] > 0 & !is.na(moments[2, ]), moments[2, ], 1)
  list(
    values = t((t(shown) - moments[1, ]) / spread),
    scale = new_scale("z-score", c(-3, 3), clipped = TRUE)
  )
}

value_scale <- function(values) {
  limits <- c(min(values, na.rm = TRUE), max(values, na.rm = TRUE))
  diverging <- limits[1] < 0 && limits[2] > 0
  new_scale("Value", if (diverging) c(-1, 1) * max(abs(limits)) else limits, diverging)
}

# Gives each of the `blocks` the `values` of its variables, in rows, and returns them with the
# `scale`.
fill_blocks <- function(fit, blocks, rows, scale, call) {
  index <- unique(unlist(lapply(blocks, `[[`, "index")))
  cells <- heatmap_cells(fit, index, rows, scale, call)
  blocks <- lapply(blocks, function(block) {
    block$values <- t(cells$values[, match(block$index, index), drop = FALSE])
    block$names <- without_repeated_assays(fit, variable_labels(fit, block$index), block)
    block
  })
  list(blocks = blocks, scale = cells$scale)
}
