# The part of a recipe that takes raw values to logged ones, learnt in the order of its steps.

# The `recipe` so far, the `source` of the logged values, and the `cautions`.
learn_steps <- function(study, settings, call) {
  source <- study$source
  named <- is.character(settings$features)
  if (named) check_feature_names(settings$features, source$dimnames[[2]], call)
  screened <- screen_source(source, settings, call)
  # A container's size factors may hold a real shift of all genes, which centring would remove.
  if (!is.null(source$size_factors)) settings$centre <- settings$centre %||% FALSE
  learnt <- learn_transform(screened$pilot, settings, call)
  recipe <- c(learnt$recipe, screened$recipe, list(input = source$dim, named = named))
  recipe$terms <- if (length(study$covariates) > 0) learn_terms(study$covariates)
  recipe$assay <- study$origin$assay

  source <- plain_source(source, recipe)
  sized <- size_libraries(source, recipe)
  list(
    recipe = sized$recipe, source = logged_source(source, sized$recipe, sized$sizes, "data", call),
    cautions = bind_cautions(screened$cautions, learnt$cautions, sized$cautions)
  )
}

# Damage is found before anything is guessed, so that it cannot sway a guess. Gives the part of
# the `recipe` that mends it, a mended `pilot` block, and the `cautions`.
screen_source <- function(source, settings, call) {
  pilot <- pilot_block(source)
  if (all(is.na(pilot))) {
    abort("{.arg data} must have values, but all are missing.", "data", call)
  }
  is_table <- settings$shape == "table" || ncol(pilot) <= widest_table
  if (is_table || nrow(pilot) == source$dim[1]) warn_misreads(pilot)
  odd <- if (!is_table) learn_scale(source, pilot)
  mend <- function(block, rows) mend_scales(block, odd$scale)
  pilot <- mend(pilot)
  limits <- learn_limits(pilot, is_table, settings)
  strays <- caution_strays(if (is.null(odd)) source else change_source(source, mend), limits)
  list(
    recipe = list(scale = odd$scale, limits = limits), pilot = drop_strays(pilot, limits),
    cautions = bind_cautions(if (!is_table) caution_bound_assays(pilot), odd$cautions, strays)
  )
}

# The `sizes` of all libraries, and the `recipe` with the constants that depend on them.
size_libraries <- function(source, recipe) {
  if (recipe$transform != "counts") {
    return(list(recipe = recipe))
  }
  own <- source_sizes(source, recipe)
  sizes <- own[, "size"]
  if (!is.null(source$size_factors)) {
    recipe$size_per_factor <- size_per_factor(sizes, source$size_factors)
    sizes <- source$size_factors * recipe$size_per_factor
  }
  if (recipe$shape == "dense") recipe$least_reads <- least_reads(own[, "reads"])
  cautions <- caution_failed(own[, "reads"], recipe, source$dimnames[[1]])
  list(recipe = recipe, sizes = sizes, cautions = cautions)
}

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
