# The one door for saved results: every function that takes one passes it through here.

newest_formats <- c(mfabiclustAuto = 2L, mfabiclust = 1L, mfabiclustBIC = 1L)

# The fit, in the newest format.
check_fit <- function(fit, call = rlang::caller_env()) {
  if (!inherits(fit, "mfabiclust")) {
    abort(
      "{.arg fit} must be a result of {.fn mfabiclust}, not {.cls {class(fit)}}.",
      "argument", call
    )
  }
  version <- check_format(fit, .subset2(fit, "formatVersion"), call)
  if (inherits(fit, "mfabiclustAuto") && version == 1) migrate_auto_1(fit) else fit
}

check_grid <- function(grid, call = rlang::caller_env()) {
  check_format(grid, attr(grid, "formatVersion"), call)
}

check_format <- function(result, version, call) {
  newest <- newest_formats[[intersect(names(newest_formats), class(result))[1]]]
  if (!is.numeric(version) || length(version) != 1 || !isTRUE(version >= 1)) {
    abort(
      c(
        "This result is damaged: its {.field formatVersion} is {describe_value(version)}.",
        i = "Fit it again, or read it again from the file that {.fn saveRDS} wrote."
      ),
      "format", call
    )
  }
  if (version > newest) {
    abort(
      c(
        "This result was saved by a newer version of {.pkg mfabiclust}: it has format {version},
         and this version reads up to format {newest}.",
        i = "Update {.pkg mfabiclust} to open it."
      ),
      "format", call
    )
  }
  version
}

# Format 1 had prepared only the variables that it kept, and named no method.
migrate_auto_1 <- function(fit) {
  fit$recipe$measured <- fit$recipe$features
  method <- c(wide = "separation", table = "mixture")[[fit$recipe$kind]]
  fit$stage[c("method", "values", "cautions")] <- list(method, fit$data, no_cautions)
  fit$cautions <- no_cautions
  fit$formatVersion <- 2L
  fit
}
