# All that the report tells, worked out before the template runs so that errors name the call.

# As from read_traits(), or NULL for a report without traits.
report_traits <- function(fit, traits, annotation, call) {
  if (is.null(traits) && length(fit[["sampleData"]]) == 0) {
    # Names would be those of the fit's own variables, which are no fair test of it.
    has_values <- length(annotation) > 0 && !is_list_of_names(annotation, fit)
    traits <- if (has_values) annotation else FALSE
  }
  if (!isFALSE(traits)) read_traits(fit, traits, call)
}

report_results <- function(fit, modules, traits, sets, call) {
  members <- module_members(fit, modules, call)
  results <- list(
    modules = modules, members = members, subtypes = fit_subtypes(fit),
    markers = marker_table(fit, call = call), traits = traits
  )
  if (!is.null(traits)) {
    results$items <- sample_items(fit, members, call)
    results$associations <- association_table(results$items, traits$usable)
    results$outcomes <- survival_traits(traits)
  }
  if (!is.null(sets)) {
    sets <- read_gene_sets(sets, call)
    results$set_names <- names(sets)
    results$enrichment <- enrichment_table(
      gene_items(fit, members, NULL, call), match_gene_sets(fit, sets, call)
    )
  }
  results
}

# The curves of an outcome: of the clusters, and of up to two subtypes that seem to differ in it.
outcome_figures <- function(fit, results, outcome) {
  rows <- results$associations[results$associations$trait == outcome$name, ]
  leading <- rows$item[rows$kind == "subtype" & rows$evidence != "none"]
  lapply(c(list(NULL), as.integer(utils::head(leading, 2))), function(subtype) {
    new_figure(draw_survival, survival_layout(fit, outcome, subtype))
  })
}

# The names that people read, for the first `most` of the variables `index` in each group.
leading_names <- function(fit, index, group, groups, most = 4) {
  names <- split(display_names(fit, index), factor(group, groups))
  lapply(names, function(names) utils::head(unique(names), most))
}
