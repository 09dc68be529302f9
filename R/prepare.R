# A recipe is every step from raw values to the matrix that is clustered, with the constants that
# repeat it on one new sample. It is stored in the fit, so its fields are a stored format.

fewest_samples <- 6

# The `recipe`, and the `problem` of the prepared data.
cook <- function(data, settings, call) {
  check_assay_applies(data, settings$assay, "data", call)
  adjust <- settings$adjust
  if (!is.null(sample_sheet(data)) && names_columns(adjust, nrow(sample_sheet(data)))) {
    adjust <- sheet_columns(adjust, data, call)
    if (is_sheet(data)) data <- plain_frame(data)[!names(data) %in% names(adjust)]
  }
  table <- as_table(data, "data", call)
  source <- c(new_source(table, settings$assay, "data", call), verbose = settings$verbose)
  check_raw_size(source$dim, call)
  if (is.character(settings$features)) {
    check_feature_names(settings$features, source$dimnames[[2]], call)
  }
  margin <- source_margin(source, numbered = is_sheet(data))
  covariates <- if (!is.null(adjust)) as_covariates(adjust, margin, call)
  cooked <- learn_recipe(source, covariates, settings, call)
  warn_transposed(table)
  warn_lost_marks(data)

  origin <- list(
    assay = if (is_container(data)) container_assay_name(data, settings$assay, call),
    numbered = if (margin$numbered) TRUE, repeats = attr(data, repeats_attribute, exact = TRUE)
  )
  cooked$problem <- c(cooked$problem, Filter(Negate(is.null), origin))
  cooked$recipe$assay <- origin$assay
  cooked
}

source_margin <- function(source, numbered) {
  n <- source$dim[1]
  input_margin(side = 1, list(
    input_dim = source$dim, input_names = source$dimnames, rows = seq_len(n),
    numbered = numbered && is.null(source$dimnames[[1]])
  ))
}

check_raw_size <- function(dim, call) {
  if (dim[1] < fewest_samples || dim[2] == 0) {
    abort(
      c(
        if (dim[2] == 0) {
          "{.arg data} must have a column of measurements, but it has none."
        } else {
          "{.arg data} has too few samples to cluster: {dim[1]}, where {fewest_samples} are needed."
        },
        i = "Samples go in the rows of a matrix or a data frame, and in the columns of a container."
      ),
      "data", call
    )
  }
}

learn_recipe <- function(source, covariates, settings, call) {
  pilot <- pilot_block(source)
  recipe <- learn_transform(pilot, settings, call)
  if (recipe$kind == "table" || nrow(pilot) == source$dim[1]) warn_misreads(pilot)
  recipe$terms <- if (length(covariates) > 0) learn_terms(covariates)
  design <- design_matrix(recipe$terms, covariates, source$dim[1], call)
  if (!is.null(recipe$terms)) check_design(design, call)

  moments <- gather_moments(source, recipe, design, call)
  check_raw_size(c(length(moments$rows), source$dim[2]), call)
  genes <- regress_moments(moments, recipe)
  chosen <- choose_features(genes, recipe, settings$features, source$dimnames[[2]], call)
  kept <- sort(chosen$ranked)
  recipe <- c(recipe, list(
    input = source$dim, missing = sum(moments$gaps), features = kept,
    named = is.character(settings$features),
    coefficients = genes$coefficients[, kept, drop = FALSE],
    spreads = if (recipe$standardise) sqrt(genes$variances[kept])
  ))
  check_size(c(length(moments$rows), length(kept)), copied = TRUE, "data", call)
  x <- apply_recipe(recipe, source, design, moments$rows, "data", call)
  problem <- recipe_problem(x, source, moments$rows, chosen$reasons, recipe, call)
  recipe <- c(recipe, comparison(recipe, match(chosen$ranked, kept), problem))
  list(recipe = structure(recipe, class = "mfabiclustRecipe"), problem = problem)
}

# The prepared values of some `rows` of a source that has the columns of the recipe's input.
apply_recipe <- function(recipe, source, design, rows, arg, call) {
  names <- list(source$dimnames[[1]][rows], source$dimnames[[2]][recipe$features])
  x <- matrix(NA_real_, length(rows), length(recipe$features))
  if (any(lengths(names) > 0)) dimnames(x) <- names
  for (i in along_blocks(source, "Preparing")) {
    block_rows <- source$blocks[[i]]
    at <- match(block_rows, rows, nomatch = 0L)
    own_design <- design[rows[at], , drop = FALSE]
    x[at, ] <- prepare_block(source$read(block_rows[at > 0]), recipe, own_design, arg, call)
    release_block(source)
  }
  x
}

prepare_block <- function(block, recipe, design, arg, call) {
  kept <- if (recipe$centre) {
    centre_samples(level_block(block, recipe, arg, call))[, recipe$features, drop = FALSE]
  } else {
    as.matrix(level_block(block, recipe, arg, call, recipe$features))
  }
  kept <- kept - design %*% recipe$coefficients
  if (recipe$standardise) kept <- kept / rep(recipe$spreads, each = nrow(kept))
  kept[is_empty_sample(block, recipe), ] <- NA
  kept
}

recipe_problem <- function(x, source, rows, reasons, recipe, call) {
  blank <- empty_rows(x, seq_len(ncol(x)))
  if (length(blank) > 0) {
    check_raw_size(dim(x) - c(length(blank), 0), call)
    x <- x[-blank, , drop = FALSE]
    rows <- rows[-blank]
  }
  empty <- setdiff(seq_len(source$dim[1]), rows)
  unused <- which(reasons != "varies")
  excluded <- list(
    rows = excluded_table(source$dimnames[[1]], empty, rep("empty", length(empty))),
    columns = excluded_table(source$dimnames[[2]], unused, reasons[unused])
  )
  warn_set_aside(excluded, recipe)
  list(
    data = x, excluded = excluded, copyOf = find_copies(x), weights = NULL, class = NULL,
    columnClass = NULL
  )
}

# Leaving genes out is the point of a recipe, but not leaving out samples, or columns that the user
# has chosen.
warn_set_aside <- function(excluded, recipe) {
  columns <- excluded$columns
  lost <- !columns$reason %in% c("less variable", "not asked for")
  parts <- list(sample = excluded$rows, variable = columns[lost, ])
  if (recipe$kind == "wide" && !recipe$named) parts$variable <- NULL
  lines <- unlist(Map(function(part, noun) {
    vapply(split(part, part$reason), function(alike) {
      names <- replace(character(), alike$index, alike$name)
      paste0(name_places(noun, names, alike$index), ": ", alike$reason[1])
    }, "")
  }, parts, names(parts)))
  if (length(lines) > 0) warn_uninformative(lines)
}

# How samples are compared: by which columns, in an order that does not depend on the order in
# which they came; with what `weights`; and in which of the engine's `view`s.
comparison <- function(recipe, ranked, problem) {
  compared <- unique(twins(problem$copyOf)[ranked])
  count <- length(compared)
  plain <- recipe$standardise || recipe$kind == "table"
  # A few genes have no level and contrast apart from what they measure.
  few <- count <= widest_table && recipe$shape == "dense"
  list(
    compared = compared, view = if (plain || few) "plain" else recipe$shape,
    weights = if (plain) rep(1, count) else feature_weights(count, nrow(problem$data))
  )
}
