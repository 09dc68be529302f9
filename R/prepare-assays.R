# The second stage for several assays. Each is prepared by a recipe of its own, and they are then
# set side by side: a variable's position counts on from the assays before it, and a sample that
# lacks an assay has missing values there.

prepare_assays <- function(study, settings, call) {
  samples <- study$samples
  # The joined values are dense, so the assays share the room for variables beyond their features.
  room <- most_measured_entries %/% (samples$count * length(study$studies))
  parts <- for_each_assay(names(study$studies), function(name) {
    own <- study$studies[[name]]
    rows <- samples$rows[[name]]
    if (!is.null(study$covariates)) own$covariates <- study$covariates[rows, , drop = FALSE]
    prepare_assay(own, rows, c(settings$assays[[name]], room = room), call)
  })
  own_rows <- lapply(parts, `[[`, "rows")
  check_linked(own_rows, samples$names, call)
  rows <- sort(unique(unlist(own_rows)))

  recipe <- join_recipes(parts, samples$count, study$covariates)
  ids <- unlist(Map(function(name, own) {
    assay_ids(name, own$source$dimnames[[2]] %||% seq_len(own$source$dim[2]))
  }, names(parts), study$studies), use.names = FALSE)
  check_size(c(length(rows), length(recipe$measured)), copied = TRUE, "data", call)
  values <- do.call(cbind, unname(lapply(parts, function(part) {
    dense_values(part$values)[match(rows, part$rows), , drop = FALSE]
  })))
  dimnames(values) <- list(samples$names[rows], ids[recipe$measured])

  x <- value_columns(values, match(recipe$features, recipe$measured))
  problem <- list(
    data = x, excluded = join_excluded(parts, recipe, ids, samples, rows), copyOf = find_copies(x),
    weights = NULL, class = NULL, columnClass = NULL
  )
  recipe <- c(recipe, join_comparisons(recipe, problem$copyOf))
  prepared <- new_prepared(study, rows, recipe, values, problem, no_cautions, settings)
  # Each assay has warned of its own.
  prepared$cautions <- do.call(bind_cautions, Map(assay_cautions, names(parts), parts))
  prepared
}

# One assay's prepared result, with the `rows` that it kept among all samples. Its recipe also gets
# what is needed to read new samples of the assay.
prepare_assay <- function(study, rows, settings, call) {
  part <- withCallingHandlers(
    prepare_study(study, settings, call),
    # An empty row is one way to say that a sample lacks the assay, and so no fault.
    mfabiclust_warning_excluded = function(condition) {
      inform("{conditionMessage(condition)}", "excluded")
      rlang::cnd_muffle(condition)
    }
  )
  part$recipe$origin <- c(study$origin, has_ids = !is.null(study$source$dimnames[[2]]))
  c(part, list(rows = drop_at(rows, part$problem$excluded$rows$index)))
}

assay_cautions <- function(name, part) {
  replace(part$cautions, "message", list(in_assay(name, part$cautions$message)))
}

# The positions that come before each assay's first variable.
assay_offsets <- function(recipes) {
  widths <- vapply(recipes, function(recipe) as.integer(recipe$input[2]), 0L)
  cumsum(widths) - widths
}

# With each assay's own recipe in `assays`. The `merit` takes from the assays in turn, so that a
# search of the first so many variables gives each its share.
join_recipes <- function(parts, n, covariates) {
  recipes <- lapply(parts, `[[`, "recipe")
  side_by_side <- function(positions) unlist(Map(`+`, positions, assay_offsets(recipes)), FALSE, FALSE)
  merits <- lapply(recipes, `[[`, "merit")
  merit <- side_by_side(merits)[order(sequence(lengths(merits)))]
  list(
    kind = "wide", assays = recipes, features = side_by_side(lapply(recipes, `[[`, "features")),
    input = c(n, sum(vapply(recipes, function(recipe) recipe$input[2], 0))),
    measured = sort(merit), merit = merit,
    terms = if (length(covariates) > 0) learn_terms(covariates)
  )
}

join_excluded <- function(parts, recipe, ids, samples, rows) {
  aside <- lapply(parts, function(part) part$problem$excluded$columns)
  index <- unlist(Map(`+`, lapply(aside, `[[`, "index"), assay_offsets(recipe$assays)), FALSE, FALSE)
  reasons <- unlist(lapply(aside, `[[`, "reason"), use.names = FALSE)
  empty <- setdiff(seq_len(samples$count), rows)
  if (length(empty) > 0) {
    warn_uninformative(paste0(name_places("sample", samples$names, empty), ": empty in every assay"))
  }
  list(
    rows = excluded_table(samples$names, empty, rep("empty", length(empty))),
    columns = excluded_table(ids, index, reasons)
  )
}

# Beyond this many samples, an assay with many zeros is taken to be of single cells. Below it, zeros
# are as likely to be rare miRNAs, mutations or species.
most_patients <- 1000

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

# The assay of the variables at `index`, as a factor.
recipe_assays <- function(recipe, index) {
  names <- names(recipe$assays)
  factor(names[findInterval(index - 1, assay_offsets(recipe$assays))], names)
}

# For each assay, the columns of the clustered matrix that are its own.
assay_columns <- function(recipe) {
  split(seq_along(recipe$features), recipe_assays(recipe, recipe$features))
}
