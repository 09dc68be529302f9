# The report's sections on the assays, clusters, modules, methods and samples.

report_assays <- function(fit) {
  assays <- fit[["assays"]]
  c(
    html_text("Assays", "h2"),
    html_text(
      "An assay's weight is how much it counted, and its share is how much of the separation between
       the clusters it gives. Its agreement is that of the clusters from it alone with the joint
       ones, from 0 for chance to 1 for the same."
    ),
    html_table(rlang::set_names(as.list(assays), capitalised(names(assays))))
  )
}

report_clusters <- function(fit, results) {
  clusters <- seq_len(fit$G)
  sizes <- list(Cluster = clusters, Samples = tabulate(fit$classification, fit$G))
  if (!is_clustered(fit)) {
    return(html_table(sizes))
  }
  up <- leading_markers(results$markers, 10, "up")
  down <- leading_markers(results$markers, 10, "down")
  leaders <- function(markers) leading_names(fit, markers$index, markers$cluster, clusters)
  stable <- if (is_auto(fit)) cluster_table(fit)
  markers <- rbind(up, down)
  markers <- markers[order(markers$cluster), ]
  c(
    if (is_auto(fit)) {
      html_text(
        "A sample's stability is the share of resamples in which it stays with its cluster, and it
         is doubtful below 0.8. A stable cluster can still be a batch."
      )
    },
    html_table(c(
      sizes, if (is_auto(fit)) list(Stability = stable$stability, Doubtful = stable$doubtful),
      list(Higher = leaders(up), Lower = leaders(down))
    )),
    html_text(
      "Markers are ranked by AUC, the chance that a sample of the cluster lies above any other.
       There are no p-values: the clusters were chosen to differ in these same variables, so a test
       would be significant even on noise."
    ),
    html_table(c(
      list(Cluster = markers$cluster, Marker = display_names(fit, markers$index)),
      if (!is.null(fit[["labels"]])) list(ID = markers$name),
      list(Difference = markers$difference, "Cohen's d" = markers$effect, AUC = markers$auc)
    ), "The best markers of each cluster, up and down")
  )
}

report_modules <- function(fit, results) {
  members <- results$members
  if (nrow(members) == 0) {
    return(html_text("No variables move together beyond chance."))
  }
  found <- tidy_modules(fit, members, NULL)
  index <- input_index(fit, "columns")[members$column]
  names <- function(most) leading_names(fit, index, members$module, found$module, most)
  c(
    html_text(
      "A module is a set of variables that move together, and its tightness is the mean correlation
       between them within clusters. Its hubs follow it most closely."
    ),
    html_table(c(
      list(Module = found$module, Size = found$size, Tightness = found$tightness),
      if (any(lengths(found$specificTo) > 0)) list("Tighter in cluster" = found$specificTo),
      list(Hubs = names(4))
    )),
    html_table(list(Module = found$module, Members = names(Inf)), "Every member, hubs first")
  )
}

report_methods <- function(fit, results) {
  tests <- unique(sub(" [(]B = .*", "", results$associations$test))
  c(
    if (is_auto(fit)) html_text(methods_paragraphs(fit, results$has_own_modules)),
    report_model(fit),
    if (length(tests) > 0) {
      html_text(paste0(
        "Traits had ", count_of(nrow(results$associations), "test"), " (",
        paste(sort(tests), collapse = "; "), "), with Benjamini and Hochberg's FDR over them all. ",
        "Evidence is clear if the FDR is below 0.05, among that trait's own tests too, and the ",
        "test's conditions are met."
      ))
    },
    if (!is.null(results$enrichment)) {
      html_text("Gene sets had hypergeometric tests, with an FDR of their own.")
    },
    html_text(paste0("Written on ", Sys.Date(), " with ", report_versions(results), "."))
  )
}

# The criteria of a model with held rows chose no cluster, so they are not shown.
report_model <- function(fit) {
  if (holds_rows(fit)) {
    return(NULL)
  }
  model <- glance(fit)
  html_table(list(
    Model = model$modelName, Clusters = model$G, Groups = lapply(model$q, unique),
    Loadings = model$loadings, Factors = model$factors, "Log-likelihood" = model$logLik,
    BIC = model$BIC, EBIC = model$EBIC
  ))
}

report_versions <- function(results) {
  packages <- c("mfabiclust", "mclust", if (length(results$outcomes) > 0) "survival", "rmarkdown")
  versions <- vapply(packages, function(name) format(utils::packageVersion(name)), "")
  toString(c(paste("R", getRversion()), paste(packages, versions)))
}

report_samples <- function(fit, results, most = 2000) {
  samples <- tidy_rows(fit)
  rows <- utils::head(order(if (is_auto(fit)) samples$stability else -samples$uncertainty), most)
  shown <- samples[rows, ]
  supported <- which(results$subtypes$table$supported)
  inside <- results$subtypes$samples[, supported, drop = FALSE]
  html_table(
    c(
      list(Sample = shown$name, Cluster = shown$cluster),
      if (is_auto(fit)) list(Stability = shown$stability),
      if (!is_auto(fit)) list(Uncertainty = shown$uncertainty),
      if (ncol(inside) > 0) list(Subtypes = lapply(rows, function(row) supported[inside[row, ]]))
    ),
    if (fit$n > most) {
      paste("The", format_count(most), "most doubtful")
    } else {
      "All, the most doubtful first"
    }
  )
}
