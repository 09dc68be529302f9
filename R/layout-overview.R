# The heatmap by cluster and module: variables in rows, so that their names can be read.

# `slices` are the clusters from left to right, and `blocks` the sets of variables from the top. A
# slice has its `rows` of the fit, and where they are `at` among the samples drawn.
overview_layout <- function(fit, annotation = NULL, scale = TRUE, modules = NULL, markers = NULL,
                            colours = NULL, call = rlang::caller_env()) {
  members <- module_members(fit, modules %||% geneModules(fit), call)
  count <- length(unique(members$module))
  members <- first_modules(members, if (is.null(fit[["assays"]])) 15 else 8)
  tightness <- member_tightness(fit, members, call = call)
  slices <- overview_slices(fit, members, tightness)
  rows <- unlist(lapply(slices, `[[`, "rows"))
  bars <- sample_bars(fit, annotation, colours, rows, call)
  blocks <- overview_blocks(fit, members, tightness, markers, call)
  c(fill_blocks(fit, blocks, rows, scale, call), list(
    slices = slices, palette = bars$clusters$colours, annotation = bars$annotation,
    stability = unname(fit[["stability"]][rows]), sample_names = shown_row_names(fit, rows),
    note = c(
      subset_note(length(rows), fit$n, "samples"),
      subset_note(length(unique(members$module)), count, "modules"),
      if (count == 0) "There are no modules",
      if (!is.null(fit[["assays"]]) && fit$G > 1) "In each assay: its markers, by cluster",
      if (!all(vapply(blocks, `[[`, NA, "named"))) "Beside each module: its hubs and its size",
      if (any(tightness$specific)) "Outlined: clearly tighter than in the other clusters"
    )
  ))
}

# Samples go by their score on the cluster's tightest module, which shows it as a gradient.
overview_slices <- function(fit, members, tightness) {
  certainty <- fit[["stability"]] %||% -fit$uncertainty
  rows <- cluster_rows(fit)
  clusters <- which(lengths(rows) > 0)
  # A tiny cluster is drawn wider than its share, so that it can be seen.
  widths <- pmax(lengths(rows), min(0.03, 0.7 / fit$G) * fit$n)[clusters]
  widths <- widths / sum(widths)
  drawn <- Map(thin, rows[clusters], ceiling(1200 * widths))
  Map(clusters, drawn, widths, places_among(drawn), f = function(k, rows, width, at) {
    own <- tightness[tightness$cluster == k, ]
    tightest <- members[members$module %in% own$module[order(-own$specific, -own$tightness)[1]], ]
    key <- if (nrow(tightest) > 0) module_gradient(fit, tightest, rows) else certainty[rows]
    list(cluster = k, rows = rows[order(-key)], at = at, width = width)
  })
}

# The signed mean of a module's leading members, each standardised by the model.
module_gradient <- function(fit, members, rows) {
  members <- utils::head(members, 60)
  pro <- fit$parameters$pro
  centre <- drop(fit$parameters$mean %*% pro)[members$column]
  spread <- sqrt(drop(total_variance(fit) %*% pro))[members$column]
  values <- (t(model_values(fit, members$column, rows)) - centre) / spread
  colMeans(values * ifelse(members$correlation < 0, -1, 1), na.rm = TRUE)
}

# The markers, then the modules, then the other variables if there are few or there is nothing else.
# With several assays, each has a block of its own above the modules, which may span them.
overview_blocks <- function(fit, members, tightness, markers, call) {
  few <- fit$d <= most_named
  index <- input_index(fit, "columns")
  modules <- Map(by_module(members, members), by_module(tightness, tightness), f = function(m, t) {
    columns <- m$column[order(m$correlation < 0)]
    new_block("Modules", one_line(m$module[1]), index[columns], t$cluster[t$specific], named = few)
  })
  if (!is.null(fit[["assays"]])) {
    return(c(assay_blocks(fit, markers, call), modules))
  }
  marked <- marker_blocks(fit, markers, named = if (few) index, call)
  rest <- if (few) {
    setdiff(distinct_columns(fit), members$column)
  } else if (length(c(marked, modules)) == 0) {
    most_variable(fit, distinct_columns(fit), 40)
  }
  c(marked, modules, if (length(rest) > 0) list(new_block("Other", "", index[by_peak(fit, rest)])))
}

most_variable <- function(fit, columns, count) {
  utils::head(columns[order(-drop(total_variance(fit) %*% fit$parameters$pro)[columns])], count)
}

# By the cluster in which each variable is highest, and there from the highest down.
by_peak <- function(fit, columns) {
  shifts <- mean_shifts(fit)[columns, , drop = FALSE]
  peak <- max.col(shifts, "first")
  columns[order(peak, -shifts[cbind(seq_along(peak), peak)])]
}
