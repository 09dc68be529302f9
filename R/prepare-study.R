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

# The second stage for several assays. Each is prepared by a recipe of its own, and they are then
# set side by side: a variable's position counts on from the assays before it, and a sample that
# lacks an assay has missing values there.

prepare_assays <- function(study, settings, call) {
  samples <- study$samples
  parts <- for_each_assay(names(study$studies), function(name) {
    prepare_assay(study, name, settings, call)
  })
  own_rows <- lapply(parts, `[[`, "rows")
  check_linked(own_rows, samples$names, call)
  rows <- sort(unique(unlist(own_rows)))

  recipe <- join_recipes(parts, samples$count, study$covariates)
  ids <- join_ids(study$studies)
  check_size(c(length(rows), length(recipe$measured)), copied = TRUE, "data", call)
  in_rows <- function(part) dense_values(part$values)[match(rows, part$rows), , drop = FALSE]
  values <- do.call(cbind, unname(lapply(parts, in_rows)))
  dimnames(values) <- list(samples$names[rows], ids[recipe$measured])

  x <- value_columns(values, match(recipe$features, recipe$measured))
  problem <- list(
    data = x, excluded = join_excluded(parts, recipe, ids, samples, rows), copyOf = find_copies(x),
    weights = NULL, class = NULL, columnClass = NULL
  )
  recipe <- c(recipe, join_comparisons(recipe, problem$copyOf))
  prepared <- new_prepared(study, rows, recipe, values, problem, join_cautions(parts), settings)
  is_batch <- batch_terms(recipe$terms, settings$adjust)
  prepared$batches <- if (any(is_batch)) prepared$covariates[is_batch]
  prepared
}

# One assay's prepared result, with the `rows` that it kept among all samples. Its recipe also gets
# the `origin` by which new samples of the assay are read.
prepare_assay <- function(study, name, settings, call) {
  own <- study$studies[[name]]
  rows <- study$samples$rows[[name]]
  if (!is.null(study$covariates)) own$covariates <- study$covariates[rows, , drop = FALSE]
  # The joined values are dense, so the assays share the room for variables beyond their features.
  room <- most_measured_entries %/% (study$samples$count * length(study$studies))
  settings <- replace(settings$assays[[name]], c("room", "adjust"), list(room, settings$adjust))
  part <- withCallingHandlers(
    correct_batches(prepare_study(own, settings, call), settings, call),
    # The join warns of the cautions that still hold for it.
    mfabiclust_warning_caution = rlang::cnd_muffle,
    # An empty row is one way to say that a sample lacks the assay, and so no fault.
    mfabiclust_warning_excluded = function(condition) {
      inform("{conditionMessage(condition)}", "excluded")
      rlang::cnd_muffle(condition)
    }
  )
  part$recipe$origin <- c(own$origin, has_ids = !is.null(own$source$dimnames[[2]]))
  c(part, list(rows = drop_at(rows, part$problem$excluded$rows$index)))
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

join_ids <- function(studies) {
  unlist(use.names = FALSE, Map(names(studies), studies, f = function(name, study) {
    assay_ids(name, study$source$dimnames[[2]] %||% seq_len(study$source$dim[2]))
  }))
}

# With each assay's own recipe in `assays`. The `merit` takes from the assays in turn, so that a
# search of the first so many variables gives each its share.
join_recipes <- function(parts, n, covariates) {
  recipes <- lapply(parts, `[[`, "recipe")
  merits <- lapply(recipes, `[[`, "merit")
  merit <- side_by_side(merits, recipes)[order(sequence(lengths(merits)))]
  list(
    kind = "wide", assays = recipes,
    features = side_by_side(lapply(recipes, `[[`, "features"), recipes),
    input = c(n, sum(vapply(recipes, function(recipe) recipe$input[2], 0))),
    measured = sort(merit), merit = merit,
    terms = if (length(covariates) > 0) learn_terms(covariates)
  )
}

join_excluded <- function(parts, recipe, ids, samples, rows) {
  aside <- lapply(parts, function(part) part$problem$excluded$columns)
  index <- side_by_side(lapply(aside, `[[`, "index"), recipe$assays)
  reasons <- unlist(lapply(aside, `[[`, "reason"), use.names = FALSE)
  empty <- setdiff(seq_len(samples$count), rows)
  if (length(empty) > 0) {
    warn_uninformative(paste0(name_places("sample", samples$names, empty), ": empty throughout"))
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
