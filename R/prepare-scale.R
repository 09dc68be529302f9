# The steps that put one sample's values on a log scale.

# The part of a recipe that says how to transform, from the pilot block and the user's wishes.
learn_transform <- function(pilot, settings, call) {
  values <- if (anyNA(pilot)) pilot[!is.na(pilot)] else pilot
  if (length(values) == 0) {
    abort("{.arg data} must have values, but all are missing.", "data", call)
  }
  recipe <- choose_steps(values, ncol(pilot), settings)
  recipe <- c(recipe, switch(recipe$transform,
    counts = learn_depth(pilot, call),
    log = learn_floor(values, recipe$shape, call)
  ))
  if (recipe$centre || recipe$shape != "sparse") {
    levels <- colMeans(log_block(pilot, recipe, "data", call), na.rm = TRUE)
    recipe$levels <- unname(replace(levels, is.na(levels), mean(levels, na.rm = TRUE)))
  }
  recipe
}

# Each gene's usual `shares` of a library make up for the genes that a sample lacks.
learn_depth <- function(pilot, call) {
  check_counts_sign(pilot, "data", call)
  means <- colMeans(pilot, na.rm = TRUE)
  means[is.na(means)] <- 0
  if (sum(means) == 0) {
    abort("{.arg data} must have counts, but all are zero.", "data", call)
  }
  shares <- unname(means / sum(means))
  sizes <- library_sizes(pilot, shares)
  list(shares = shares, depth = stats::median(sizes[which(sizes > 0)]))
}

library_sizes <- function(block, shares) {
  totals <- sample_totals(block)
  if (has_gaps(block)) totals / drop((!is.na(block)) %*% shares) else totals
}

# The weakest intensities are background, whose noise a logarithm would magnify without limit.
learn_floor <- function(values, shape, call) {
  if (min(values) == 0 && (shape != "dense" || mean(values == 0) > 0.01)) {
    return(list())
  }
  if (max(values) <= 0) {
    abort("{.arg data} has no positive value, so it cannot be logged.", "data", call)
  }
  share <- if (shape == "table") 0 else 0.1
  list(floor = stats::quantile(values[values > 0], share, names = FALSE))
}

# Only the wanted `columns` are logged, though a library's size is that of all.
log_block <- function(block, recipe, arg, call, columns = NULL) {
  logs <- recipe$transform %in% c("counts", "log")
  if (logs && is.null(recipe$floor)) check_counts_sign(block, arg, call)
  sizes <- if (recipe$transform == "counts") library_sizes(block, recipe$shares)
  if (!is.null(columns)) block <- block[, columns, drop = FALSE]
  if (!logs) {
    block
  } else if (is.null(recipe$floor)) {
    factors <- if (is.null(sizes)) rep(1, nrow(block)) else recipe$depth / sizes
    factors[!is.finite(factors)] <- 0
    map_entries(block, function(values, by) log1p(values * by) / log(2), factors)
  } else {
    log(pmax(block, recipe$floor)) / log(2)
  }
}

# Logged values as differences from each gene's usual level. Zeros are kept where there is none.
level_block <- function(block, recipe, arg, call, columns = NULL) {
  logged <- log_block(block, recipe, arg, call, columns)
  levels <- if (is.null(columns)) recipe$levels else recipe$levels[columns]
  if (is.null(levels)) logged else less_by_column(logged, levels)
}

centre_samples <- function(block) block - rowMeans(block, na.rm = TRUE)

# A sample without a value, or without a read.
is_empty_sample <- function(block, recipe) {
  if (recipe$transform == "counts") {
    sample_totals(block) == 0
  } else if (has_gaps(block)) {
    rowSums(!is.na(block)) == 0
  } else {
    logical(nrow(block))
  }
}

check_counts_sign <- function(block, arg, call) {
  if (min(stored_values(block), 0, na.rm = TRUE) == 0) {
    return(invisible())
  }
  block <- dense_block(block)
  abort(
    c(
      "Counts cannot be negative, but {.arg {arg}} has {format(min(block, na.rm = TRUE))} in
       {name_cell(block, which.min(block))}.",
      i = if (arg == "data") {
        "If the values are logged already, use {.code transform = \"none\"}."
      } else {
        "Give new samples raw, as the data of the fit was given."
      }
    ),
    "data", call
  )
}
