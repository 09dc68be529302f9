# The part of a recipe that takes raw values to logged ones, learnt in the order of its steps.

# The draft of the `recipe`, the `source` of the logged values, and the `cautions`.
learn_steps <- function(source, settings, call) {
  screened <- screen_source(source, settings, call)
  # A container's size factors may hold a real shift of all genes, which centring would remove.
  if (!is.null(source$size_factors)) settings$centre <- settings$centre %||% FALSE
  chosen <- choose_steps(screened$pilot, settings)
  strategy <- preparation_strategy(chosen$recipe$shape)
  learnt <- learn_transform(chosen$recipe, chosen$profile, strategy, settings, call)
  recipe <- c(learnt$recipe, screened$recipe, list(input = source$dim))
  source <- plain_source(source, recipe)
  sized <- size_libraries(source, recipe, strategy)
  list(
    recipe = sized$recipe, source = logged_source(source, sized$recipe, sized$sizes, "data", call),
    cautions = bind_cautions(screened$cautions, chosen$cautions, learnt$cautions, sized$cautions)
  )
}

# Damage is found before anything is guessed, so that it cannot sway a guess. Gives the part of
# the `recipe` that mends it, a mended `pilot` block, and the `cautions`.
screen_source <- function(source, settings, call) {
  pilot <- pilot_block(source)
  if (all(is.na(pilot))) {
    abort("{.arg data} must have values, but all are missing.", "data", call)
  }
  is_narrow <- settings$shape == "table" || ncol(pilot) <= widest_table
  if (is_narrow || nrow(pilot) == source$dim[1]) warn_misreads(pilot)
  odd <- if (!is_narrow) learn_scale(source, pilot)
  mend <- function(block, rows) mend_scales(block, odd$scale)
  pilot <- mend(pilot)
  limits <- learn_limits(pilot, is_narrow, settings)
  strays <- caution_strays(if (is.null(odd)) source else change_source(source, mend), limits)
  list(
    recipe = list(scale = odd$scale, limits = limits), pilot = drop_strays(pilot, limits),
    cautions = bind_cautions(if (!is_narrow) caution_bound_assays(pilot), odd$cautions, strays)
  )
}

# The `recipe` with the constants of its transform, from the `profile` of the pilot block, and any
# `cautions`.
learn_transform <- function(recipe, profile, strategy, settings, call) {
  pilot <- profile$x
  # Values that come logged have been normalised, and the mean of a short list of genes is biology.
  has_level <- recipe$transform %in% c("counts", "log") ||
    (settings$transform == "auto" && ncol(pilot) > default_features)
  recipe <- c(recipe, list(
    kind = strategy$kind, centre = settings$centre %||% (strategy$centres && has_level),
    standardise = recipe$transform %in% c("scale", if (strategy$standardises) c("counts", "log"))
  ))
  recipe <- c(recipe, switch(recipe$transform,
    counts = learn_sizes(pilot, recipe, strategy$anchors, call),
    log = list(floor = learn_floor(profile, strategy, call))
  ))
  if (strategy$keeps_zeros && !recipe$centre) {
    return(list(recipe = recipe))
  }
  logged <- log_block(pilot, recipe, NULL, "data", call)
  undetected <- strategy$learn_absent(logged, settings, call)
  recipe$absent <- undetected$absent
  levels <- colMeans(fill_absent(logged, recipe$absent, NULL), na.rm = TRUE)
  recipe$levels <- unname(replace(levels, is.na(levels), mean(levels, na.rm = TRUE)))
  list(recipe = recipe, cautions = undetected$cautions)
}

learn_floor <- function(profile, strategy, call) {
  if (profile$lowest < 0 && profile$highest <= 0) {
    abort("{.arg data} has no positive value, so it cannot be logged.", "data", call)
  }
  strategy$floor(profile)
}

# The `sizes` of all libraries, and the `recipe` with the constants that depend on them.
size_libraries <- function(source, recipe, strategy) {
  if (recipe$transform != "counts") {
    return(list(recipe = recipe))
  }
  sizes <- source_sizes(source, recipe)
  failed <- strategy$find_failed(source, sizes, recipe)
  recipe$least_reads <- failed$least_reads
  if (!is.null(source$size_factors)) {
    recipe$size_per_factor <- size_per_factor(sizes, source$size_factors)
    sizes <- source$size_factors * recipe$size_per_factor
  }
  list(recipe = recipe, sizes = sizes, cautions = failed$cautions)
}
