# A recipe is every step from raw values to prepared ones, with the constants that repeat it on one
# new sample. While it is learnt it is a plain list, its draft. `new_recipe()` ends that, and
# nothing changes it afterwards. Fits store it, so its fields are a stored format, and a saved
# recipe may lack those that came later. Fields marked "?" may be NULL.

# A sample that lacks one of several assays is placed through this many that have it.
donors_per_sample <- 5

# What every recipe has.
common_recipe_fields <- c(
  # The `input`'s numbers of samples and variables. Its `shape` is "table", "dense" or "sparse", and
  # its `kind` is "table" or else "wide".
  "input", "shape", "kind",
  # Positions in the input: the variables that are `measured`, for markers and subtypes; the same by
  # their `merit`, the best first; and the `features`, which are clustered and modelled.
  "measured", "merit", "features",
  # The `terms` of the covariates: see `learn_terms()`.
  "terms?",
  # How samples are compared: see `comparison()`. Or on how many coordinates they came `embedded`.
  "compared", "weights", "view", "levelling?", "embedded?"
)

recipe_fields <- list(
  assay = c(
    common_recipe_fields,
    # The container's `assay`, the number of `missing` cells, and whether the user `named` the
    # features. One of several assays also has the `origin` by which its new samples are read.
    "assay?", "missing", "named", "origin?",
    # Damage to mend: see `learn_scale()` and `learn_limits()`.
    "scale?", "limits",
    # What the values were taken for, and what is done to them: see `choose_steps()`.
    "found?", "undone?", "transform", "unit?", "ranking", "centre", "standardise",
    # The sizes of libraries: see `learn_sizes()` and `size_libraries()`.
    "shares?", "size_weights?", "anchors?", "depth?", "size_per_factor?", "least_reads?",
    # The `floor` under a logarithm, the `absent` values to fill in, and each gene's usual level.
    "floor?", "absent?", "levels?",
    # For each measured variable: its regression on the covariates and the variance that is left,
    # what it was ranked by, and what it is divided by.
    "coefficients", "variances", "promise", "spreads?",
    # What was learnt of the `batches`: see `correct_batches()`.
    "batches?"
  ),
  # The recipe of each of several `assays`, their weights, and the number of `incomplete` samples.
  join = c(common_recipe_fields, "assays", "assay_weights", "incomplete")
)

new_recipe <- function(draft, of = c("assay", "join")) {
  structure(with_fields(draft, recipe_fields[[match.arg(of)]]), class = "mfabiclustRecipe")
}

# Whether the variables are many and alike, as genes are, and not a few measurements.
has_genes <- function(recipe) recipe$kind == "wide"

# The places of the features among the measured variables.
feature_places <- function(recipe) match(recipe$features, recipe$measured)

# The recipe of each assay. That of a lone assay is the whole.
assay_recipes <- function(recipe) recipe[["assays"]] %||% list(recipe)

# Several assays are set side by side, so a variable's position counts on from the assays before it.

# The positions that come before each assay's first variable.
assay_offsets <- function(recipes) {
  widths <- vapply(recipes, function(recipe) as.integer(recipe$input[2]), 0L)
  cumsum(widths) - widths
}

# Each assay's own `positions`, as one vector of positions among all.
side_by_side <- function(positions, recipes) {
  unlist(Map(`+`, positions, assay_offsets(recipes)), use.names = FALSE)
}

# The assay of the variables at `index`, as a factor.
recipe_assays <- function(recipe, index) {
  names <- names(recipe$assays)
  factor(names[findInterval(index - 1, assay_offsets(recipe$assays))], names)
}

# For each assay, the columns of the clustered matrix that are its own.
assay_columns <- function(recipe) {
  split(seq_along(recipe$features), recipe_assays(recipe, recipe$features))
}

# The assay of each variable at `index` as a factor, or NULL for a fit of one.
variable_assays <- function(fit, index) {
  if (!is.null(fit[["recipe"]]$assays)) recipe_assays(fit$recipe, index)
}
