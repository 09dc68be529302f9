# Where the variables of each assay lie among those of all.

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
