# The second stage: from a study to a recipe, and the values that it prepares.
#
# A recipe is every step from raw values to prepared ones, with the constants that repeat it on one
# new sample. It is stored in the fit, so its fields are a stored format. Of the variables that it
# has `measured`, which serve for markers and subtypes, its `features` are clustered and modelled.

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

# What the model is fitted to: the kept variables, and the record of all that was set aside.

# `x` has the `rows` of the source, and `genes` the moments of its columns.
recipe_problem <- function(x, genes, source, rows, reasons, recipe) {
  empty <- setdiff(seq_len(source$dim[1]), rows)
  unused <- which(reasons != "varies")
  excluded <- list(
    rows = excluded_table(source$dimnames[[1]], empty, rep("empty", length(empty))),
    columns = excluded_table(source$dimnames[[2]], unused, reasons[unused])
  )
  warn_set_aside(excluded, recipe)
  list(
    data = x, excluded = excluded, copyOf = copies_among(x, genes$variances[recipe$features]),
    weights = NULL, class = NULL, columnClass = NULL
  )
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

# A row for each sample, from its raw values: its `depth`, where the values are counts or mostly
# zero, and the share of its values that are `unseen`, being missing or zero.
sample_quality <- function(source, recipe) {
  if (recipe$kind == "table") {
    return(NULL)
  }
  has_depth <- recipe$transform == "counts" || recipe$shape == "sparse"
  do.call(rbind, map_blocks(source, "Reading", function(block, rows) {
    seen <- if (is_sparse_block(block)) NA else unname(rowSums(block != 0, na.rm = TRUE))
    depth <- if (has_depth) sample_totals(block) else NA
    cbind(depth = rep_len(as.double(depth), length(rows)), unseen = 1 - seen / source$dim[2])
  }))
}
