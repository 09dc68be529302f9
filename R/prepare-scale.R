# The steps that put one sample's values on a log scale.

# The `recipe` of the transform, from the pilot block and the user's wishes, and any `cautions`.
learn_transform <- function(pilot, settings, call) {
  chosen <- choose_steps(pilot, settings)
  recipe <- chosen$recipe
  pilot <- chosen$profile$x
  recipe <- c(recipe, switch(recipe$transform,
    counts = learn_sizes(pilot, recipe, call),
    log = learn_floor(chosen$profile, recipe$shape, call)
  ))
  if (recipe$shape == "sparse" && !recipe$centre) {
    return(list(recipe = recipe, cautions = chosen$cautions))
  }
  logged <- log_block(pilot, recipe, NULL, "data", call)
  gaps <- learn_absent(logged, recipe, settings, call)
  recipe$absent <- gaps$absent
  levels <- colMeans(fill_absent(logged, gaps$absent, NULL), na.rm = TRUE)
  recipe$levels <- unname(replace(levels, is.na(levels), mean(levels, na.rm = TRUE)))
  list(recipe = recipe, cautions = bind_cautions(chosen$cautions, gaps$cautions))
}

# The weakest intensities are background, whose noise a logarithm would magnify without limit.
learn_floor <- function(profile, shape, call) {
  if (profile$lowest == 0 && (shape != "dense" || profile$zeros > 0.01)) {
    return(list())
  }
  if (profile$highest <= 0) {
    abort("{.arg data} has no positive value, so it cannot be logged.", "data", call)
  }
  list(floor = if (shape == "table") min(profile$positive) else profile$weak)
}

# A source of raw values without the damage and the disguise that the recipe knows of.
plain_source <- function(source, recipe) {
  # Sparse blocks cannot hold a missing value, nor serve steps that need every gene's value.
  changes_zero <- !is.null(recipe$undone) && !identical(undo_disguise(0, recipe$undone), 0)
  if (changes_zero || any(lengths(recipe[c("levels", "floor", "scale")]) > 0)) source$sparse <- NULL
  change_source(source, function(block, rows) {
    block <- drop_strays(mend_scales(block, recipe[["scale"]]), recipe$limits)
    if (is.null(recipe$undone)) block else undo_disguise(block, recipe$undone)
  })
}

# `source` is a result of `plain_source()`. Without `sizes`, each library is sized by its counts.
logged_source <- function(source, recipe, sizes, arg, call) {
  change_source(source, function(block, rows) {
    fill_absent(log_block(block, recipe, sizes[rows], arg, call), recipe$absent, source$lacking)
  })
}

# A source whose blocks have been through `change(block, rows)`. Blocks that are held in memory are
# changed once, and others whenever they are read.
change_source <- function(source, change) {
  read <- source$read
  everyone <- seq_len(source$dim[1])
  if (!is.null(source$sparse)) {
    blocks <- Map(change, source$sparse, sparse_block_rows(source$sparse))
    source$sparse <- blocks
    source$read <- function(rows) read_sparse_rows(blocks, rows, source$dimnames)
  } else if (length(source$blocks) == 1) {
    whole <- change(read(everyone), everyone)
    source$read <- function(rows) {
      if (identical(rows, everyone)) whole else whole[rows, , drop = FALSE]
    }
  } else {
    source$read <- function(rows) change(read(rows), rows)
  }
  source
}

log_block <- function(block, recipe, sizes, arg, call) {
  if (!recipe$transform %in% c("counts", "log")) {
    return(block)
  }
  if (!is.null(recipe$floor)) {
    return(log(pmax(block, recipe$floor)) / log(2))
  }
  check_counts_sign(block, arg, call)
  log_scaled <- function(values, by) log1p(values * by) / log(2)
  if (recipe$transform == "log") {
    return(map_entries(block, log_scaled, rep(1, nrow(block))))
  }
  sizes <- sizes %||% library_sizes(block, recipe)
  factors <- recipe$depth / sizes
  logged <- map_entries(block, log_scaled, replace(factors, !is.finite(factors), 0))
  steady_failed(logged, block, sizes, recipe)
}

# Logged values as differences from each gene's usual level. Zeros are kept where there is none.
level_block <- function(block, recipe, columns = NULL) {
  if (!is.null(columns)) block <- block[, columns, drop = FALSE]
  levels <- if (is.null(columns)) recipe$levels else recipe$levels[columns]
  if (is.null(levels)) block else less_by_column(block, levels)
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
       {name_entry(block, which.min(block))}.",
      i = if (arg == "data") {
        "If the values are logged already, use {.code transform = \"none\"}."
      } else {
        "Give new samples raw, as the data of the fit was given."
      }
    ),
    "data", call
  )
}
