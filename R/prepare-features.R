# Which genes to keep, and how much each counts when samples are compared.

default_features <- 1000

# The positions of the `usable` genes and of those `ranked` high enough to keep, the most variable
# first, and the `reasons` for leaving the rest out.
choose_features <- function(genes, recipe, features, source, call) {
  reasons <- genes$states
  if (recipe$kind == "wide" && !is.character(features)) {
    # A variance from a few samples is too often large by chance.
    reasons[reasons == "varies" & genes$counts < max(genes$counts) / 2] <- "mostly missing"
  }
  if (is.character(features)) {
    reasons[!source$dimnames[[2]] %in% features] <- "not asked for"
  }
  usable <- which(reasons == "varies")
  if (length(usable) == 0) abort_no_features(reasons, call)
  dominant <- if (!is.character(features)) dominant_genes(genes, usable, recipe)
  reasons[dominant] <- "dominates libraries"
  usable <- setdiff(usable, dominant)
  count <- if (is.numeric(features)) features else if (is.null(features)) default_features else Inf
  if (is.numeric(features) && count > length(usable)) {
    inform("Only {length(usable)} variable{?s} var{?ies/y}, so all are kept.", "features")
  }
  merits <- gene_rankings()[[recipe$ranking]]$merits(genes, usable, recipe, source)
  ranked <- usable[order(-merits)]
  reasons[ranked[seq_along(ranked) > count]] <- "less variable"
  list(
    usable = c(ranked, dominant), ranked = ranked[seq_along(ranked) <= count], reasons = reasons,
    promise = replace(rep(-Inf, length(reasons)), usable, merits),
    cautions = caution_dominant(dominant, recipe, source$dimnames[[2]])
  )
}

# Genes that take much of some bulk libraries and little of others, as globin and ribosomal RNA do
# when their depletion is uneven. They vary so much more than the rest that they would split every
# class in two.
dominant_genes <- function(genes, usable, recipe) {
  if (is.null(recipe$anchors) || length(usable) < 200) {
    return(NULL)
  }
  large <- usable[recipe$shares[usable] > max(0.02, 20 / length(usable))]
  high <- sort(genes$variances[recipe$anchors], decreasing = TRUE)[25]
  large[genes$variances[large] > 4 * high]
}

caution_dominant <- function(dominant, recipe, names) {
  if (length(dominant) == 0) {
    return(NULL)
  }
  caution("dominant_genes", c(
    "On average {format_share(sum(recipe$shares[dominant]))} of a library goes to
     {name_places('variable', names, dominant)}, but far more in some samples than in others, as
     when globin or ribosomal RNA is depleted unevenly.",
    "The samples were clustered without {cli::qty(length(dominant))}{?it/them}. If this is biology,
     name all the genes to use in {.arg features}."
  ))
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
