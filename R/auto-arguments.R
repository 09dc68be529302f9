# The arguments of mfabiclustAuto().

check_auto_settings <- function(arguments, call) {
  if (!"data" %in% arguments$given) {
    abort("{.arg data} is missing: there is nothing to cluster.", "argument", call)
  }
  if (is_assay_set(arguments$data)) return(check_assay_settings(arguments, call))
  transforms <- c("auto", "none", "counts", "log", "scale")
  shapes <- c("auto", "dense", "sparse", "table")
  c(check_run_settings(arguments, call), list(
    G = if (!is.null(arguments[["G"]])) check_range(arguments[["G"]], "G", call),
    features = check_features(arguments$features, call),
    transform = match_choice(arguments$transform, transforms, "transform", call),
    shape = match_choice(arguments$shape, shapes, "shape", call),
    centre = if (!is.null(arguments$centre)) check_flag(arguments$centre, "centre", call),
    adjust = arguments$adjust, assay = arguments$assay, embedding = arguments$embedding,
    labels = arguments$labels, backend = check_backend(arguments$BPPARAM, call)
  ))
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

# The arguments of mfabiclustAuto() for several assays.

by_assay_defaults <- list(
  transform = "auto", features = NULL, shape = "auto", centre = NULL, assay = NULL, labels = NULL
)
by_assay_arguments <- names(by_assay_defaults)

# The settings of the whole, with those of each of its `assays`.
check_assay_settings <- function(arguments, call) {
  names <- assay_names(arguments$data, "data", call)
  if (picks_assays(arguments$assay, names)) {
    names <- unique(arguments$assay)
    arguments["assay"] <- list(NULL)
  }
  arguments["features"] <- list(features_by_assay(arguments$features, names, call))
  given <- Map(by_assay, arguments[by_assay_arguments], by_assay_arguments, list(names), list(call))

  arguments[by_assay_arguments] <- by_assay_defaults
  arguments["data"] <- list(NULL)
  whole <- check_auto_settings(arguments, call)
  arguments[c("adjust", "embedding", "verbose")] <- list(NULL, NULL, FALSE)
  assays <- for_each_assay(names, function(name) {
    own <- Filter(Negate(is.null), lapply(given, `[[`, name))
    check_auto_settings(replace(arguments, names(own), own), call)
  })
  # A fit stores these, to prepare a part of its samples in the same way.
  for (step in c("transform", "shape", "centre")) whole[[step]] <- lapply(assays, `[[`, step)
  c(whole, list(assays = assays))
}

# `assay` may choose among the assays, rather than within the container of each.
picks_assays <- function(assay, names) {
  is.character(assay) && length(assay) > 0 && is.null(names(assay)) && all(assay %in% names)
}

# IDs of the form "assay:name", as a fit gives them, become each assay's own names.
features_by_assay <- function(features, names, call) {
  if (!is.character(features) || !is.null(names(features))) {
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
