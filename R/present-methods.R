# Paragraphs for a paper's methods section, on how one result of mfabiclustAuto() was found. The
# works that they cite are in `inst/CITATION`.

methods_paragraphs <- function(fit, has_own_modules = FALSE) {
  paragraphs <- list(
    c(
      version_sentence(fit), format(fit$recipe), splits_sentence(fit$stage$splits),
      uncorrected_sentence(fit)
    ),
    if (holds_rows(fit)) separation_methods(fit) else mixture_methods(fit),
    stability_methods(fit), subtype_methods(fit),
    c(if (holds_rows(fit)) held_model_methods(fit), module_methods(fit, has_own_modules))
  )
  text <- vapply(Filter(length, paragraphs), paste, "", collapse = " ")
  gsub("[[:space:]]+", " ", text)
}

version_sentence <- function(fit) {
  if (is.null(fit$stage[["version"]])) {
    "The analysis used mfabiclustAuto() from an early release of the R package mfabiclust, which did
     not record its version and may have differed in detail from this account."
  } else {
    sprintf("The analysis used mfabiclustAuto() of the R package mfabiclust %s.", fit$stage$version)
  }
}

tried_resolutions <- function(fit) as.integer(colnames(fit$resolutions$classification))

separation_methods <- function(fit) {
  tried <- tried_resolutions(fit)
  if (all(tried == 1)) {
    return(fit$resolutions$reason)
  }
  landmarks <- length(fit$stage[["landmarks"]])
  is_cells <- (fit$stage[["samples"]] %||% cluster_strategy(fit$recipe)$samples) == "cells"
  c(
    sprintf(
      "Samples were clustered on %s of %s, at G = %s.",
      count_of(ncol(fit$components), "principal component"),
      if (is.null(fit$recipe[["embedded"]])) "these variables" else "the coordinates supplied",
      describe_range(tried[tried > 1])
    ),
    if (landmarks > 0) {
      sprintf(
        "The clusters were learnt on %s samples, chosen to cover rare types, and the others were
         placed by a linear discriminant.", format_count(landmarks)
      )
    },
    sprintf(
      "At each G, partitions were proposed by %s, and refined by moving each sample to the cluster
       that best predicted it when it was left out.",
      paste0(
        if (!is_cells || fit$n <= most_cells_without_graph) "k-means and by ",
        "merging the Louvain communities (Blondel et al. 2008) of a graph of shared neighbours"
      )
    ),
    sprintf(
      "They were scored by a weighted mean of the silhouette on squared distances (Rousseeuw 1987)
       and the graph's modularity (Newman and Girvan 2004), with most weight on the %s.",
      if (is_cells) "modularity" else "silhouette"
    ),
    sprintf(
      "To test for any clusters, the silhouette of k-means partitions was compared with that in
       random rotations of the samples (Langsrud 2005), which keep the covariance of the data and
       make it Gaussian; an excess of %s standard deviations was required.", least_evidence
    ),
    if (isTRUE(fit$stage[["dependent"]])) {
      "The null distributions of this test and of the subtypes allowed for the correlation between
       samples that the adjustment or near copies induced."
    },
    fit$resolutions$reason
  )
}

mixture_methods <- function(fit) {
  c(
    sprintf(
      "Samples were clustered by mixtures of factor analysers in which each variable loads on one
       factor (Tu and Subedi 2020), fitted from k-means starts at G = %s. The Bayesian information
       criterion (BIC) chose among %s.",
      describe_range(tried_resolutions(fit)), count_of(nrow(fit$stage$fits), "fit")
    ),
    if (!is.null(fit$stage[["version"]])) {
      sprintf(
        "Components with t tails were used in place of normal ones only if they raised BIC by %s
         with fewer clusters, or by %.2f for each sample.", decisive_gain, gain_per_row
      )
    },
    fit$resolutions$reason, sprintf("The model was %s.", describe_candidate(fit))
  )
}

stability_methods <- function(fit) {
  support <- support_sentence(fit$resolutions[["support"]], fit$G)
  if (fit$G == 1 && is.null(support)) {
    return(NULL)
  }
  how <- if (holds_rows(fit)) resampling_methods(fit, support) else bootstrap_methods(fit, support)
  c(how, if (fit$G > 1) sprintf("The mean stability was %.2f.", mean(fit$stability)), support)
}

resampling_methods <- function(fit, support) {
  has_all <- is.null(fit$stage[["landmarks"]])
  halves_genes <- has_all && !is.null(fit$stage$projection) && is.null(fit$stage[["splits"]]) &&
    !is_sparse_values(fit$stage$values)
  c(
    sprintf(
      "The clustering was repeated on %d random subsets of up to four fifths of the samples%s.",
      resample_count(if (has_all) fit$n else length(fit$stage$landmarks)),
      if (halves_genes) ", each with half of the variables" else ""
    ),
    if (fit$G > 1) {
      "A sample's stability is its mean probability of staying with its cluster in these."
    },
    if (!is.null(support)) {
      "The support of a G is the share of subsets in which it was chosen; where the evidence for
       any clusters was within twice its threshold, that test was repeated on subsets too."
    }
  )
}

bootstrap_methods <- function(fit, support) {
  c(
    if (fit$G > 1) {
      sprintf(
        "A sample's stability is its mean probability of staying with its cluster when the model was
         refitted to %d bootstrap samples.", table_resamples
      )
    },
    if (!is.null(support)) {
      sprintf(
        "The support of a G is the share of %s bootstrap samples in which it had the best BIC, with
         each model's parameters held at their estimates.", format_count(support_resamples)
      )
    }
  )
}

subtype_methods <- function(fit) {
  table <- judged_table(fit$stage$subtypes)
  if (is.null(table)) {
    return(NULL)
  }
  c(
    sprintf(
      "Subtypes, which may nest and overlap, were sought among up to %s of the highest ranked
       variables%s.",
      format_count(searched_gene_count(fit$recipe, min(fit$n, most_searched_samples))),
      if (fit$n > most_searched_samples) {
        paste(", in about", format_count(most_searched_samples), "samples")
      } else {
        ""
      }
    ),
    "The candidates were the clusters at every G, and splits found by choosing variables and samples
     in turn from small sets of correlated variables. Those whose penalised likelihood clearly
     exceeded the best found with each variable permuted were given a linear discriminant on about
     50 variables, which defines their members.",
    "Each sample was then scored on variables chosen without it. A subtype was called distinct if
     these scores had a gap at its border, by a test on their spacings.",
    if (!anyNA(table$sharpness)) support_methods(),
    if (nrow(table) == 0) {
      "No candidate exceeded chance."
    } else {
      sprintf(
        "Of %s, %s supported%s.", count_of(nrow(table), "split"),
        sub("^0 were", "none was", paste(sum(table$supported), was_or_were(sum(table$supported)))),
        if (anyNA(table$sharpness)) ", by being distinct" else ""
      )
    }
  )
}

support_methods <- function() {
  sprintf(
    "Its sharpness was the greater of minus the log of that test's p-value and the log-likelihood
     ratio of two Gaussians to one. A subtype, distinct or not, needed a sharpness of %s, which was
     calibrated so that under 5%% of Gaussian populations with the covariances of public studies
     reach it. One that was not distinct also needed a Jaccard index of %s between its members and
     their cross-validated calls, and a score that correlated by less than %s with that of any
     stronger subtype. Those that met these conditions were called supported.",
    least_sharpness, least_supported_stability, most_alike[["scores"]]
  )
}

was_or_were <- function(count) if (count == 1) "was" else "were"

held_model_methods <- function(fit) {
  sprintf(
    "With the samples held in their clusters, the variables were grouped by the mixtures of factor
     analysers of Tu and Subedi (2020), compared by the extended BIC (Chen and Chen 2008). The best
     was %s", paste(model_sentences(fit), collapse = " ")
  )
}

module_methods <- function(fit, has_own_modules) {
  if (has_own_modules) {
    return("The modules were supplied by the analyst, from a separate call of geneModules().")
  }
  defaults <- formals(geneModules)
  sprintf(
    "Modules were derived from the model's groups of variables%s. Each variable joined the module
     whose score it followed best when left out of it, if that correlation exceeded %s and chance;
     modules whose scores correlated above %s were merged; and those with fewer than %d members, or
     no tighter than chance, were dropped.",
    if (fit$G > 1) ", on the correlations within clusters" else "", defaults$minCorrelation,
    defaults$merge, check_module_size(NULL, fit, NULL)
  )
}
