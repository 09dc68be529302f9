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
