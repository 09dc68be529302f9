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

check_run_settings <- function(arguments, call) {
  list(
    threads = check_threads(arguments$threads, call),
    verbose = check_flag(arguments$verbose, "verbose", call)
  )
}

default_run_settings <- function(call) {
  check_run_settings(list(threads = getOption("mfabiclust.threads", 2L), verbose = FALSE), call)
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
