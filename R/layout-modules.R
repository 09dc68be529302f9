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
    x = jittered(fit$classification[rows]),
    titles = paste("Module", one_line(unique(members$module))), hubs = module_hubs(fit, members),
    note = c(
      subset_note(ncol(scores), count, "modules"),
      subset_note(length(rows), fit$n, "samples as points")
    )
  )
}

# NULL if there are no modules. The matrices have a row for each module and a column for each
# cluster.
tightness_layout <- function(fit, modules = NULL, call = rlang::caller_env()) {
  members <- module_members(fit, modules %||% geneModules(fit), call)
  count <- length(unique(members$module))
  if (count == 0) {
    return(NULL)
  }
  members <- first_modules(members, 30)
  table <- member_tightness(fit, members, call = call)
  cells <- function(values) matrix(values, ncol = fit$G, byrow = TRUE)
  list(
    values = cells(table$tightness), specific = cells(table$specific), sizes = table$n[1:fit$G],
    modules = one_line(unique(members$module)), hubs = module_hubs(fit, members),
    scale = new_scale("Tightness", 0:1, diverging = FALSE),
    note = c(
      subset_note(length(unique(members$module)), count, "modules"),
      "Mean correlation between members",
      if (any(table$specific)) "Outlined: clearly tighter than in the other clusters"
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
