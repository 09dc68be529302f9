# Which genes to keep, and how much each counts when samples are compared.

default_features <- 1000

# The positions of the `usable` genes and of those `ranked` high enough to keep, the most variable
# first, and the `reasons` for leaving the rest out.
choose_features <- function(genes, recipe, features, names, call) {
  reasons <- genes$states
  if (recipe$kind == "wide" && !is.character(features)) {
    # A variance from a few samples is too often large by chance.
    reasons[reasons == "varies" & genes$counts < max(genes$counts) / 2] <- "mostly missing"
  }
  if (is.character(features)) {
    reasons[!names %in% features] <- "not asked for"
  }
  merits <- feature_merits(genes, recipe)
  usable <- which(reasons == "varies")
  if (length(usable) == 0) abort_no_features(reasons, call)
  count <- if (is.numeric(features)) features else if (is.null(features)) default_features else Inf
  if (is.numeric(features) && count > length(usable)) {
    inform("Only {length(usable)} variable{?s} var{?ies/y}, so all are kept.", "features")
  }
  ranked <- usable[order(-merits[usable])]
  reasons[ranked[seq_along(ranked) > count]] <- "less variable"
  list(usable = ranked, ranked = ranked[seq_along(ranked) <= count], reasons = reasons)
}

# The variance of a logged count depends on its mean, and is largest for genes that are hardly
# seen. So there, what counts is the excess over genes of a like mean.
feature_merits <- function(genes, recipe, bin = 200) {
  usable <- which(genes$states == "varies")
  if (recipe$transform != "counts" || length(usable) < 2 * bin) {
    return(genes$variances)
  }
  means <- genes$coefficients[1, ] + (recipe$levels %||% 0)
  sorted <- usable[order(means[usable], genes$variances[usable])]
  usual <- stats::runmed(genes$variances[sorted], bin + 1, endrule = "constant")
  replace(genes$variances, sorted, genes$variances[sorted] - usual)
}

# No one number of genes suits all studies, so the weight falls off gradually. A gene counts half
# at rank 200, or later in a large study, which can afford more noise.
feature_weights <- function(count, n) {
  1 / sqrt(1 + ((seq_len(count) - 1) / max(200, n))^2)
}

check_feature_names <- function(features, names, call) {
  absent <- which(!features %in% names)
  if (length(absent) > 0) {
    abort(
      c(
        "{.arg data} lacks {name_places('feature', features, absent)}, named in {.arg features}.",
        i = if (is.null(names)) {
          "Its variables have no names."
        } else {
          "Its names look like {quote_text(names[1])}."
        }
      ),
      "argument", call
    )
  }
}

abort_no_features <- function(reasons, call) {
  if (any(reasons == "explained by adjust")) {
    abort_explained("No variable has any variance left.", call)
  }
  abort("{.arg data} must have a column that varies, but all are constant or empty.", "data", call)
}
