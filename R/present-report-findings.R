# The opening of the report: what was found and what was not, in words that need no statistics.

report_headline <- function(fit, results) {
  subtypes <- sum(results$subtypes$table$supported)
  counts <- c(
    count_of(fit$G, "cluster"), if (subtypes > 0) count_of(subtypes, "supported subtype"),
    count_of(length(unique(results$members$module)), "module")
  )
  html_text(paste0(
    list_some(counts, identity), " in ", count_of(fit$n, "sample"), " by ",
    count_of(length(measured_index(fit)), "variable"), "."
  ))
}

report_findings <- function(fit, results) {
  findings <- c(
    cluster_finding(fit), subtype_finding(fit, results$subtypes),
    module_finding(results$members),
    vapply(results$outcomes, survival_finding, "", results$associations, results$traits$design),
    trait_findings(results), gene_set_finding(results)
  )
  c(html_text("Findings", "h2"), html_list(findings), reading_note(results))
}

cluster_finding <- function(fit) {
  support <- support_sentence(fit[["resolutions"]][["support"]], fit$G)
  if (!is.null(support)) support <- paste("G is the number of clusters.", support)
  if (!is_clustered(fit)) {
    return(html_point(
      "The samples form one cluster: they were not split into separate groups.", support
    ))
  }
  sizes <- tabulate(fit$classification, fit$G)
  doubtful <- sum(fit[["stability"]] < doubtful_below)
  html_point(paste0("The samples fall into ", fit$G, " clusters."), c(
    paste0("They hold ", list_some(sizes, format_count, most = 30), " samples."), support,
    if (doubtful > 0) paste0("The cluster is in doubt for ", count_of(doubtful, "sample"), ".")
  ))
}

subtype_finding <- function(fit, found) {
  table <- found$table
  if (nrow(table) == 0) {
    searched <- !is.null(fit[["stage"]]$subtypes)
    return(if (searched) html_point("The search found no subtype that stands out beyond chance."))
  }
  supported <- table$subtype[table$supported]
  distinct <- intersect(supported, table$subtype[table$kind == "distinct"])
  gradients <- if (length(leading_gradients(found)) > 0) {
    "Some variables rise and fall together with no border between the samples. The strongest of
     these gradients are shown as scores, and are not findings."
  }
  if (length(supported) == 0) {
    return(html_point("No subtype is supported.", c(gradients, unjudged_sentence(table))))
  }
  verb <- if (length(supported) > 1) " are" else " is"
  html_point(paste0(count_of(length(supported), "subtype"), verb, " supported."), c(
    "A subtype is a set of samples with a pattern of their own, and a sample can be in several. It
     is supported if its border is sharper than chance would draw through one population.",
    if (length(distinct) > 0) {
      paste0("Parted from the others by a gap: ", name_places("subtype", NULL, distinct), ".")
    },
    gradients, unjudged_sentence(table)
  ))
}

module_finding <- function(members) {
  if (nrow(members) > 0) {
    html_point(
      paste0("The variables form ", count_of(length(unique(members$module)), "module"), "."),
      "A module is a set of variables that rise and fall together. Each sample has a score on it."
    )
  }
}

gene_set_finding <- function(results) {
  rows <- results$enrichment
  if (is.null(rows)) {
    return(NULL)
  }
  given <- count_of(length(results$set_names), "gene set")
  if (nrow(rows) == 0) {
    return(html_point(paste0("Of ", given, ", none could be tested against these genes.")))
  }
  rows <- rows[rows$fdr < finding_fdr, ]
  count <- length(unique(rows$set))
  best <- utils::head(rows[!duplicated(rows$set), ], 3)
  html_point(
    paste0(
      "Of ", given, ", ", if (count == 0) "none" else format_count(count),
      if (count > 1) " are" else " is", " enriched beyond chance."
    ),
    sprintf(
      "%s: %d genes of %s, where chance would give %.1f (%s).", item_titles(best$kind, best$item),
      best$overlap, quote_name(best$set), best$expected, format_p(best$fdr, "FDR")
    )
  )
}

# NULL if there are none.
report_cautions <- function(fit, results) {
  adjusted <- adjusted_traits(results$traits)
  cautions <- c(
    fit[["cautions"]]$message, results$traits$repeats,
    if (length(adjusted) > 0) {
      paste0(
        "The data was adjusted for ", list_some(adjusted, quote_name),
        ", so this report cannot say whether the samples differ by that."
      )
    }
  )
  if (length(cautions) > 0) c(html_text("Cautions", "h2"), html_list(escape_html(cautions)))
}

reading_note <- function(results) {
  html_text(paste(collapse = " ", c(
    "All of this comes from one set of samples, and should be confirmed in another.",
    if (!is.null(results$associations)) {
      c(
        "An association is not a cause.", design_sentences(results$traits$design),
        "The FDR, or false discovery rate, is the share of results as strong that would be flukes."
      )
    }
  )))
}

design_sentences <- function(design) {
  c(
    if (is.null(design$subject)) {
      "The tests take each sample for a different individual."
    } else {
      subjects <- length(unique(design$subject[design$known]))
      paste0("The tests allow for the samples coming from ", count_of(subjects, "subject"), ".")
    },
    if (length(design$covariates) > 0) {
      paste0("They allow for ", list_some(names(design$covariates), quote_name), ".")
    }
  )
}
