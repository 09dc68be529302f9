# What biclusterHeatmap() shows of modules, markers and stability.

# The variables in no module come last, by the cluster in which they are highest.
complex_modules <- function(fit, members, call) {
  placed <- membership_columns(fit, members)
  modules <- droplevels(placed$module)
  split <- droplevels(addNA(modules))
  titles <- replace(one_line(levels(split)), is.na(levels(split)), "None")
  levels(split) <- make.unique(titles)
  all_named <- fit$d <= 60
  hubs <- which(placed$moduleRank == 1 & as.integer(modules) <= 15)
  named <- union(hubs, unlist(best_markers(fit, clamp(15 %/% fit$G, 1, 5), call)))
  labels <- abridge(variable_labels(fit), 24)
  # A narrow module has no room for its title, so its hub's label tells its number too.
  titles[tabulate(split) < fit$d * nchar(titles) / 60] <- ""
  if (!all_named) labels[hubs] <- paste0(labels[hubs], " [", split[hubs], "]")
  tightness <- member_tightness(fit, members, call = call)
  list(
    column_split = split, cluster_columns = FALSE, column_gap = grid::unit(0.5, "mm"),
    column_order = order(placed$moduleRank, order(by_peak(fit, seq_len(fit$d)))),
    column_title = titles, column_title_gp = grid::gpar(fontsize = 10),
    show_column_names = all_named, column_labels = labels,
    column_names_gp = grid::gpar(fontsize = 8),
    bottom_annotation = if (!all_named && length(named) > 0) {
      ComplexHeatmap::columnAnnotation(Names = ComplexHeatmap::anno_mark(
        named, labels[named],
        side = "bottom", labels_gp = grid::gpar(fontsize = 7), link_gp = grid::gpar(lwd = 0.5)
      ))
    },
    layer_fun = outline_specific(fit$classification, modules, tightness[tightness$specific, ])
  )
}

# Heatmap() calls this function once for each slice, with the column `j` and row `i` of each cell.
outline_specific <- function(clusters, modules, specific) {
  force(clusters)
  force(modules)
  force(specific)
  function(j, i, x, y, width, height, fill) {
    if (clusters[i[1]] %in% specific$cluster[specific$module %in% modules[j[1]]]) {
      grid::grid.rect(gp = grid::gpar(fill = NA, lwd = 1.5))
    }
  }
}

complex_stability <- function(fit) {
  if (is_auto(fit)) {
    ComplexHeatmap::rowAnnotation(
      Stability = ComplexHeatmap::anno_barplot(
        unname(fit$stability),
        ylim = 0:1, bar_width = 1, border = FALSE, gp = grid::gpar(fill = "grey45", col = NA),
        axis_param = list(at = 0:1, labels_rot = 0)
      ),
      annotation_name_gp = grid::gpar(fontsize = 9), annotation_name_rot = 90
    )
  }
}
