# The arguments of mfabiclustAuto().

# Those that each assay may have its own of.
assay_defaults <- list(
  transform = "auto", features = NULL, shape = "auto", centre = NULL, assay = NULL, labels = NULL
)

# The settings of the whole, with those of each of its `assays`.
check_auto_settings <- function(arguments, call) {
  if (!"data" %in% arguments$given) {
    abort("{.arg data} is missing: there is nothing to cluster.", "argument", call)
  }
  shared <- c(check_run_settings(arguments, call), list(
    G = if (!is.null(arguments[["G"]])) check_range(arguments[["G"]], "G", call),
    adjust = arguments$adjust, embedding = arguments$embedding,
    backend = check_backend(arguments$BPPARAM, call)
  ))
  check <- function(own) c(check_assay_settings(own, call), shared)
  c(shared, list(assays = for_each_assay(assay_arguments(arguments, call), check)))
}

# For each assay, a list like `assay_defaults`.
assay_arguments <- function(arguments, call) {
  names <- assay_names(arguments$data, "data", call)
  if (picks_assays(arguments$assay, names)) {
    names <- unique(arguments$assay)
    arguments["assay"] <- list(NULL)
  }
  arguments["features"] <- list(features_by_assay(arguments$features, names, call))
  given <- lapply(rlang::set_names(names(assay_defaults)), function(arg) {
    by_assay(arguments[[arg]], arg, names, call)
  })
  own <- function(i) Map(function(values, default) values[[i]] %||% default, given, assay_defaults)
  stats::setNames(lapply(seq_along(given[[1]]), own), names)
}

# `wanted` has the names of the variables that must be read, if the user gave any.
check_assay_settings <- function(arguments, call) {
  transforms <- c("auto", "none", "counts", "log", "scale")
  features <- check_features(arguments$features, call)
  list(
    features = features, wanted = if (is.character(features)) features,
    transform = match_choice(arguments$transform, transforms, "transform", call),
    shape = match_choice(arguments$shape, c("auto", "dense", "sparse", "table"), "shape", call),
    centre = if (!is.null(arguments$centre)) check_flag(arguments$centre, "centre", call),
    assay = arguments[["assay"]], labels = arguments$labels
  )
}

# The steps that the user chose. A fit stores them, to prepare a part of its samples in the same
# way.
chosen_steps <- function(settings) {
  of_step <- function(step) as_given(lapply(settings$assays, `[[`, step))
  lapply(rlang::set_names(c("transform", "shape", "centre")), of_step)
}

check_features <- function(features, call) {
  if (is.null(features)) {
    NULL
  } else if (is_text(features) && length(features) > 0) {
    unique(as.character(features))
  } else if (identical(features, Inf)) {
    features
  } else if (is.numeric(features) && length(features) == 1) {
    check_count(features, "features", call)
  } else {
    abort_expected(features, "one number or the names of variables", "features", call)
  }
}

# `assay` may choose among the assays, rather than within the container of each.
picks_assays <- function(assay, names) {
  is.character(assay) && length(assay) > 0 && is.null(names(assay)) && all(assay %in% names)
}

# IDs of the form "assay:name", as a fit gives them, become each assay's own names.
features_by_assay <- function(features, names, call) {
  if (is.null(names) || !is.character(features) || !is.null(names(features))) {
    return(features)
  }
  own <- lapply(rlang::set_names(assay_ids(names, ""), names), function(prefix) {
    substring(features[startsWith(features, prefix)], nchar(prefix) + 1)
  })
  if (sum(lengths(own)) < length(features)) {
    return(features)
  }
  if (any(lengths(own) == 0)) {
    abort(
      c(
        "{.arg features} has no variable of {name_places('assay', names, which(!lengths(own)))}.",
        i = "Leave such an assay out, or give {.arg features} as a list that is named by assay."
      ),
      "argument", call
    )
  }
  own
}
