# The arguments of mfabiclustAuto() for several assays.

by_assay_arguments <- c("transform", "features", "shape", "centre", "assay", "labels")

# The settings of the whole, with those of each of its `assays`.
check_assay_settings <- function(arguments, call) {
  names <- assay_names(arguments$data, "data", call)
  if (picks_assays(arguments$assay, names)) {
    names <- unique(arguments$assay)
    arguments["assay"] <- list(NULL)
  }
  arguments["features"] <- list(features_by_assay(arguments$features, names, call))
  given <- Map(by_assay, arguments[by_assay_arguments], by_assay_arguments, list(names), list(call))

  arguments[by_assay_arguments] <- formals(mfabiclustAuto)[by_assay_arguments]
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

# A list with the `value` of an argument for each assay that it names, or for all if it names none.
by_assay <- function(value, arg, names, call) {
  if (is.null(names(value)) && !is.list(value)) {
    return(rlang::rep_named(names, list(value)))
  }
  given <- rlang::names2(value)
  wrong <- given[!given %in% names | duplicated(given)]
  if (length(wrong) > 0) {
    abort(
      c(
        "The names of {.arg {arg}} must be different assays, and {quote_text(wrong[1])} is not.",
        i = "The assays are {list_some(names, quote_text)}."
      ),
      "argument", call
    )
  }
  as.list(value)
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
