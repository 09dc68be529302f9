# The second stage: from a study to a recipe, and the values that it prepares.
#
# A recipe is every step from raw values to prepared ones, with the constants that repeat it on one
# new sample. It is stored in the fit, so its fields are a stored format. Of the variables that it
# has `measured`, which serve for markers and subtypes, its `features` are clustered and modelled.

prepare_study <- function(study, settings, call) {
  if (!is.null(settings$assays)) return(prepare_assays(study, settings, call))
  check_stage(study, "study")
  steps <- learn_steps(study, settings, call)
  source <- steps$source
  recipe <- steps$recipe
  design <- design_matrix(recipe$terms, study$covariates, source$dim[1], call)
  if (!is.null(recipe$terms)) check_design(design, call)

  moments <- gather_moments(source, recipe, design, call)
  check_raw_size(c(length(moments$rows), source$dim[2]), call)
  genes <- regress_moments(moments, recipe)
  chosen <- choose_features(genes, recipe, settings$features, source, call)
  recipe <- add_variables(recipe, genes, chosen, source, length(moments$rows), settings$room)
  recipe$missing <- sum(moments$gaps)

  values <- apply_recipe(recipe, source, design, moments$rows, recipe$measured, "data", call)
  kept <- match(recipe$features, recipe$measured)
  blank <- if (!is_sparse_values(values)) empty_rows(values, kept)
  check_raw_size(dim(values) - c(length(blank), 0), call)
  if (length(blank) > 0) values <- values[-blank, , drop = FALSE]
  rows <- setdiff(moments$rows, moments$rows[blank])
  x <- value_columns(values, kept)
  problem <- recipe_problem(x, genes, source, rows, chosen$reasons, recipe)
  recipe <- c(recipe, comparison(recipe, match(chosen$ranked, recipe$features), problem))
  study$about$sampleQuality <- sample_quality(study$source, recipe)[rows, , drop = FALSE]
  copies <- caution_copies(x, recipe, source$dimnames[[1]][rows] %||% rows)
  cautions <- bind_cautions(steps$cautions, chosen$cautions, copies)
  new_prepared(study, rows, recipe, values, problem, cautions, settings)
}

# Beyond the features, dense values hold as many variables as fit in this many entries.
most_measured_entries <- 2.5e7

# `merit` has the measured variables' positions in the input, the most promising first, and
# `promise` what they were ranked by.
add_variables <- function(recipe, genes, chosen, source, n, room) {
  room <- room %||% if (is.null(source$sparse)) most_measured_entries %/% n else Inf
  merit <- utils::head(chosen$usable, max(room, length(chosen$ranked)))
  measured <- sort(merit)
  c(recipe, list(
    features = sort(chosen$ranked), measured = measured, merit = merit,
    coefficients = genes$coefficients[, measured, drop = FALSE],
    variances = genes$variances[measured], promise = chosen$promise[measured],
    spreads = if (recipe$standardise) sqrt(genes$variances[measured])
  ))
}

# All that has an entry for each sample is cut to the `rows` that were used.
new_prepared <- function(study, rows, recipe, values, problem, cautions, settings) {
  used <- function(table) if (!is.null(table)) table[rows, , drop = FALSE]
  recipe <- structure(recipe, class = "mfabiclustRecipe")
  cautions <- bind_cautions(study$cautions, cautions)
  report_steps(format(recipe), settings$verbose)
  warn_cautions(cautions)
  stage_result(
    "prepared",
    recipe = recipe, values = values, problem = c(problem, study$origin),
    covariates = used(study$covariates), coordinates = used(study$coordinates),
    about = replace(study$about, "sampleData", list(used(study$about$sampleData))),
    cautions = cautions
  )
}

# How samples are compared: by which columns, in an order that does not depend on the order in
# which they came; with what `weights`; and in which of the engine's `view`s.
comparison <- function(recipe, ranked, problem) {
  compared <- unique(twins(problem$copyOf)[ranked])
  count <- length(compared)
  plain <- recipe$standardise || recipe$kind == "table"
  # A few genes have no level and contrast apart from what they measure. So that one more gene
  # changes little, those of a short list are removed in part.
  levelling <- if (recipe$shape == "dense" && !plain) (count - widest_table) / 25 else 1
  list(
    compared = compared, view = if (plain || levelling < 1) "plain" else recipe$shape,
    levelling = if (levelling > 0 && levelling < 1) levelling,
    weights = if (plain) rep(1, count) else feature_weights(count, nrow(problem$data))
  )
}

# Features that are the share `recipe$levelling` of the way from distances to correlations.
partly_levelled <- function(x, recipe) {
  if (is.null(recipe$levelling)) {
    return(x)
  }
  weights <- replace(numeric(ncol(x)), recipe$compared, recipe$weights^2)
  mean_of <- function(values) sample_totals(values, weights) / drop((!is.na(x)) %*% weights)
  x <- x - recipe$levelling * mean_of(x)
  x / pmax(mean_of(x^2), .Machine$double.xmin)^(recipe$levelling / 2)
}
