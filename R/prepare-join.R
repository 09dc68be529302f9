# Several prepared assays, set side by side. A sample that lacks an assay has missing values there.

# Beyond this many samples, an assay with many zeros is taken to be of single cells. Below it, zeros
# are as likely to be rare miRNAs, mutations or species.
most_patients <- 1000

# The `parts` are results of `prepare_assay()`, and so is the whole, but for its `patterns`.
join_assays <- function(parts, study, settings, call) {
  samples <- study$samples
  # An empty row is one way to say that a sample lacks an assay, and so no fault.
  for_each_assay(parts, function(part) warn_uninformative(part$set_aside, tell = inform))
  own_rows <- Map(function(part, rows) rows[part$rows], parts, samples$rows)
  check_linked(own_rows, samples$names, call)
  rows <- sort(unique(unlist(own_rows)))
  recipe <- join_recipes(parts, study)
  ids <- join_ids(study$assays)
  check_size(c(length(rows), length(recipe$measured)), copied = TRUE, "data", call)
  in_rows <- function(part, own) dense_values(part$values)[match(rows, own), , drop = FALSE]
  uncorrected_in_rows <- function(part, own) lapply(part$uncorrected, `[`, match(rows, own))
  values <- do.call(cbind, unname(Map(in_rows, parts, own_rows)))
  dimnames(values) <- list(samples$names[rows], ids[recipe$measured])

  x <- value_columns(values, feature_places(recipe))
  empty <- setdiff(seq_len(samples$count), rows)
  problem <- plain_problem(x, find_copies(x), list(
    rows = excluded_table(samples$names, empty, rep("empty", length(empty))),
    columns = join_excluded(parts, recipe, ids)
  ))
  weighed <- weigh_assays(values, x, recipe, settings, call)
  recipe <- c(recipe, join_comparisons(recipe, problem$copyOf), list(
    assay_weights = weighed$weights, incomplete = sum(rowSums(!has_assays(x, recipe)) > 0)
  ))
  covariates <- some_rows(study$covariates, rows)
  is_batch <- batch_terms(recipe$terms, settings$adjust)
  list(
    recipe = recipe, rows = rows, values = values, problem = problem, covariates = covariates,
    batches = if (any(is_batch)) covariates[is_batch], patterns = weighed$patterns,
    uncorrected = flatten(Map(uncorrected_in_rows, parts, own_rows)),
    set_aside = if (length(empty) > 0) {
      paste0(name_places("sample", samples$names, empty), ": empty throughout")
    },
    cautions = join_cautions(parts)
  )
}

# The draft of the whole, with the finished recipe of each of its `assays`. The `merit` takes from
# the assays in turn, so that a search of the first so many variables gives each its share.
join_recipes <- function(parts, study) {
  recipes <- Map(parts, study$assays, f = function(part, assay) {
    origin <- c(assay$origin, has_ids = !is.null(assay$source$dimnames[[2]]))
    new_recipe(c(part$recipe, list(origin = origin)))
  })
  merits <- lapply(recipes, `[[`, "merit")
  merit <- side_by_side(merits, recipes)[order(sequence(lengths(merits)))]
  list(
    kind = "wide", assays = recipes,
    features = side_by_side(lapply(recipes, `[[`, "features"), recipes),
    input = c(study$samples$count, sum(vapply(recipes, function(recipe) recipe$input[2], 0))),
    measured = sort(merit), merit = merit,
    terms = if (length(study$covariates) > 0) learn_terms(study$covariates)
  )
}

join_ids <- function(assays) {
  unlist(use.names = FALSE, Map(names(assays), assays, f = function(name, assay) {
    assay_ids(name, assay$source$dimnames[[2]] %||% seq_len(assay$source$dim[2]))
  }))
}

join_excluded <- function(parts, recipe, ids) {
  aside <- lapply(parts, function(part) part$problem$excluded$columns)
  index <- side_by_side(lapply(aside, `[[`, "index"), recipe$assays)
  excluded_table(ids, index, unlist(lapply(aside, `[[`, "reason"), use.names = FALSE))
}

# Replicates are alike in most assays. In one, samples may be alike just because nothing happened
# in them, as with copy numbers.
join_cautions <- function(parts) {
  own <- Map(names(parts), lapply(parts, `[[`, "cautions"), f = function(name, cautions) {
    replace(cautions, "message", list(in_assay(name, cautions$message)))
  })
  cautions <- do.call(bind_cautions, own)
  is_replicates <- cautions$kind == "replicates"
  cautions[!is_replicates | sum(is_replicates) > length(parts) / 2, ]
}

# As `comparison()`: each variable keeps the weight that it has within its assay.
join_comparisons <- function(recipe, copy_of) {
  columns <- Map(function(own, columns) columns[own$compared], recipe$assays, assay_columns(recipe))
  compared <- twins(copy_of)[unlist(columns)]
  weights <- unlist(lapply(recipe$assays, `[[`, "weights"), use.names = FALSE)
  is_sparse <- any(vapply(recipe$assays, `[[`, "", "view") == "sparse")
  shape <- if (is_sparse && recipe$input[1] > most_patients) "sparse" else "dense"
  list(
    compared = unique(compared), weights = weights[!duplicated(compared)], shape = shape,
    view = if (length(compared) <= widest_table) "plain" else shape
  )
}
