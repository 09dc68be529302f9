# The modules' scores and their tightness, cluster by cluster.

no_modules <- "No variables move together beyond chance, so there are no modules."

# NULL if there are no modules. The boxes stand for all rows, and the points for `rows`.
modules_layout <- function(fit, modules = NULL, call = rlang::caller_env()) {
  members <- module_members(fit, modules %||% geneModules(fit), call)
  count <- length(unique(members$module))
  if (count == 0) {
    return(NULL)
  }
  members <- first_modules(members, if (fit$G > 12) 8 else 16)
  scores <- member_scores(fit, members, call = call)
  rows <- thinned_rows(fit, 1500)
  list(
    scores = scores, clusters = cluster_factor(fit$classification, fit$G), rows = rows,
    x = unname(fit$classification[rows]) + 0.6 * (golden_steps(length(rows)) - 0.5),
    titles = paste("Module", one_line(unique(members$module))), hubs = module_hubs(fit, members),
    note = c(
      subset_note(ncol(scores), count, "modules"),
      subset_note(length(rows), fit$n, "samples as points")
    )
  )
}

# Such as "CD3D (25)": the hub and the size.
module_hubs <- function(fit, members) {
  labels <- by_module(variable_labels(fit)[members$column], members)
  vapply(labels, function(x) paste0(x[1], " (", format_count(length(x)), ")"), "")
}

first_modules <- function(members, most) {
  members[members$module %in% utils::head(unique(members$module), most), ]
}
