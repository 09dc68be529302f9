# Which genes to keep, and how much each counts when samples are compared.

# A gene dominates libraries if it takes this share of them, and so many times an equal share. It
# must also vary so many times as much as the anchor at this rank. With fewer genes, any may be
# large.
least_dominance <- c(share = 0.02, times_equal = 20, times_variance = 4)
ordinary_variance_rank <- 25
fewest_genes_to_dominate <- 200

# The usual variance at a gene's mean is the median over this many genes of a like mean.
trend_window <- 200

# The components that rank z-scores are found this often, each time with most weight on the best
# genes so far. There must be so many for the middle one to be noise.
ranking_rounds <- 3
fewest_ranking_components <- 3

# The positions of the `usable` genes and of those `ranked` high enough to keep, the most variable
# first, and the `reasons` for leaving the rest out.
choose_features <- function(genes, recipe, features, source, call) {
  reasons <- genes$states
  if (has_genes(recipe) && !is.character(features)) {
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
  if (is.null(recipe$anchors) || length(usable) < fewest_genes_to_dominate) {
    return(NULL)
  }
  least_share <- max(least_dominance[["share"]], least_dominance[["times_equal"]] / length(usable))
  large <- usable[recipe$shares[usable] > least_share]
  high <- sort(genes$variances[recipe$anchors], decreasing = TRUE)[ordinary_variance_rank]
  large[genes$variances[large] > least_dominance[["times_variance"]] * high]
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

# The features with the names `given`, as the data spells them.
find_features <- function(given, names, call) {
  features <- spelt_as(given, names)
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
  inform_spellings(features, given, "features")
  features
}

abort_no_features <- function(reasons, call) {
  if (any(reasons == "explained by adjust")) {
    abort_explained("No variable has any variance left.", call)
  }
  abort("{.arg data} must have a column that varies, but all are constant or empty.", "data", call)
}

# The ways to rank genes. Each has the `name` of what it ranks by, and gives the `merits` of the
# `usable` genes from their moments and the source of logged values.
gene_rankings <- function() {
  list(
    variance = list(name = "variance", merits = plain_variances),
    excess = list(name = "variance for their mean", merits = excess_variances),
    shared = list(name = "variance shared with others", merits = shared_variances)
  )
}

plain_variances <- function(genes, usable, recipe, source) genes$variances[usable]

# The variance of a logged count depends on its mean, and is largest for genes that are hardly
# seen. So there, what counts is the excess over genes of a like mean.
excess_variances <- function(genes, usable, recipe, source) {
  variances <- genes$variances[usable]
  if (length(usable) < 2 * trend_window) {
    return(variances)
  }
  means <- genes$coefficients[1, ] + (recipe$levels %||% 0)
  sorted <- order(means[usable], variances)
  usual <- stats::runmed(variances[sorted], trend_window + 1, endrule = "constant")
  replace(variances, sorted, variances[sorted] - usual)
}

# Where all variances are the same, a gene shows its worth by moving with others, and so with the
# leading components. Thousands of noisy genes blur those, so they are found in rounds.
shared_variances <- function(genes, usable, recipe, source) {
  x <- level_block(pilot_block(source), recipe, usable)
  x <- centre_samples(centre_columns(x))
  x <- x / rep(column_spreads(x), each = nrow(x))
  x[is.na(x)] <- 0
  x <- x[canonical_order(x), , drop = FALSE]
  weights <- rep(1, ncol(x))
  for (round in seq_len(ranking_rounds)) {
    scores <- engine_components(engine_view(x, weights = weights))$scores
    if (ncol(scores) < fewest_ranking_components) {
      return(genes$variances[usable])
    }
    # The middle components are noise, so only what a component has beyond them counts.
    sizes <- colSums(scores^2)
    merits <- drop(crossprod(x, scores)^2 %*% pmax(0, 1 - stats::median(sizes) / sizes))
    weights <- feature_weights(ncol(x), nrow(x))[rank(-merits, ties.method = "min")]
  }
  merits
}
