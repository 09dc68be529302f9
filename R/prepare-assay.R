# One assay, from its raw values to a draft of its recipe and the values that this prepares.

# Beyond the features, dense values hold as many variables as fit in this many entries.
most_measured_entries <- 2.5e7

# Gives the `recipe`; the `rows` of the source that it kept, with their `values`, `covariates` and
# `quality`; the `problem` of its features; lines that tell what was `set_aside`; and `cautions`.
# `room` is the number of variables to measure, or NULL for as many as fit.
prepare_assay <- function(assay, covariates, room, settings, call) {
  if (!is.null(settings$wanted)) {
    settings$features <- find_features(settings$wanted, assay$source$dimnames[[2]], call)
  }
  steps <- learn_steps(assay$source, settings, call)
  source <- steps$source
  recipe <- c(steps$recipe, list(named = !is.null(settings$wanted)))
  recipe$terms <- if (length(covariates) > 0) learn_terms(covariates)
  recipe$assay <- assay$origin$assay
  design <- design_matrix(recipe$terms, covariates, source$dim[1], call)
  if (!is.null(recipe$terms)) check_design(design, call)

  moments <- gather_moments(source, recipe, design, call)
  check_raw_size(c(length(moments$rows), source$dim[2]), call)
  genes <- regress_moments(moments, recipe)
  chosen <- choose_features(genes, recipe, settings$features, source, call)
  recipe <- add_variables(recipe, genes, chosen, source, length(moments$rows), room)
  recipe$missing <- sum(moments$missing)

  kept <- measure_samples(recipe, source, design, moments$rows, call)
  problem <- features_problem(kept, recipe, source, chosen$reasons)
  recipe <- c(recipe, comparison(recipe, match(chosen$ranked, recipe$features), problem))
  strategy <- preparation_strategy(recipe$shape)
  names <- source$dimnames[[1]][kept$rows] %||% kept$rows
  c(kept, list(
    recipe = recipe, problem = problem, covariates = some_rows(covariates, kept$rows),
    quality = some_rows(strategy$quality(assay$source, recipe), kept$rows),
    set_aside = set_aside_parts(problem$excluded, recipe),
    cautions = bind_cautions(
      assay$source$cautions, steps$cautions, chosen$cautions,
      strategy$caution_replicates(problem$data, recipe, names)
    )
  ))
}

# Those of the `rows` that have any of the features, and their `values` of every measured variable.
measure_samples <- function(recipe, source, design, rows, call) {
  values <- apply_recipe(recipe, source, design, rows, recipe$measured, "data", call)
  blank <- if (!is_sparse_values(values)) empty_rows(values, feature_places(recipe))
  check_raw_size(dim(values) - c(length(blank), 0), call)
  if (length(blank) > 0) values <- values[-blank, , drop = FALSE]
  list(rows = drop_at(rows, blank), values = values)
}

# What the model is fitted to: the features, and the record of all that was set aside.
features_problem <- function(kept, recipe, source, reasons) {
  empty <- setdiff(seq_len(source$dim[1]), kept$rows)
  unused <- which(reasons != "varies")
  x <- value_columns(kept$values, feature_places(recipe))
  plain_problem(x, copies_among(x, recipe$variances[feature_places(recipe)]), list(
    rows = excluded_table(source$dimnames[[1]], empty, rep("empty", length(empty))),
    columns = excluded_table(source$dimnames[[2]], unused, reasons[unused])
  ))
}

plain_problem <- function(x, copy_of, excluded) {
  list(
    data = x, excluded = excluded, copyOf = copy_of, weights = NULL, class = NULL,
    columnClass = NULL
  )
}

# The recipe with the variables that were `chosen`, and as many more as there is `room` for.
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

# As `find_copies()`. Only columns of equal variance can be copies, so only those are made dense.
copies_among <- function(values, variances) {
  if (!is_sparse_values(values)) {
    return(find_copies(values))
  }
  suspects <- which(variances %in% variances[duplicated(variances)])
  copies <- if (length(suspects) > 0) suspects[find_copies(values[, suspects])]
  replace(rep(NA_integer_, ncol(values)), suspects, as.integer(copies))
}

# Leaving genes out is the point of a recipe, but not leaving out samples, or columns that the user
# has chosen. Gives a line for each reason.
set_aside_parts <- function(excluded, recipe) {
  columns <- excluded$columns
  lost <- !columns$reason %in% c("less variable", "not asked for")
  parts <- list(sample = excluded$rows, variable = columns[lost, ])
  if (has_genes(recipe) && !recipe$named) parts$variable <- NULL
  unlist(Map(function(part, noun) {
    vapply(split(part, part$reason), function(alike) {
      names <- replace(character(), alike$index, alike$name)
      paste0(name_places(noun, names, alike$index), ": ", alike$reason[1])
    }, "")
  }, parts, names(parts)))
}
