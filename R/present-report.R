#' Write a report to send to a collaborator
#'
#' Writes one HTML page. It opens with any cautions and the findings, in plain words, and says what
#' was not found as well. Then come the supported [subtypes()] and a few gradients, the traits,
#' survival and gene sets, the clusters and modules, the methods and the samples. Only what the page
#' shows is tested, so its false discovery rates can differ from those of [traitAssociations()].
#'
#' The page holds its own figures and style, runs no
#' script, and needs no network to write or to read. Names from the data are shown as text, whatever
#' characters they hold. What a nested subtype only shares with the one that holds it is told once,
#' of the holder.
#'
#' It needs the package rmarkdown and the program pandoc, which comes with RStudio. The template is
#' `system.file("report", "report.Rmd", package = "mfabiclust")`.
#'
#' @param fit A result of [mfabiclustAuto()] or [mfabiclust()].
#' @param file The path of the page.
#' @param title Its title.
#' @param annotation What is known about the samples, for bars above the heatmap, as in
#'   [plot.mfabiclust()].
#' @param modules A result of [geneModules()].
#' @param overwrite Whether an existing `file` may be replaced.
#' @param traits As in [traitAssociations()]. The default is the sample columns of the container
#'   that was fitted, or else the `annotation`. `FALSE` leaves them out. Each `Surv` column gets
#'   Kaplan-Meier curves.
#' @param sets Gene sets, as in [geneSetEnrichment()].
#' @param adjust,subject Covariates to allow for, and each sample's patient, donor or animal, as in
#'   [traitAssociations()].
#' @return The path of the page, invisibly.
#' @examplesIf requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available("2.0")
#' set.seed(1)
#' fit <- mfabiclustAuto(iris[1:4], G = 3)
#' page <- mfabiclustReport(fit, tempfile(fileext = ".html"), annotation = iris["Species"])
#' if (interactive()) browseURL(page)
#' @export
mfabiclustReport <- function(fit, file, title = "Clusters, markers and modules", annotation = NULL,
                             modules = geneModules(fit), overwrite = FALSE, traits = NULL,
                             sets = NULL, adjust = NULL, subject = NULL) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  if (missing(file)) {
    abort("{.arg file} is missing: give a path such as {.val report.html}.", "argument")
  }
  check_report_file(file, check_flag(overwrite, "overwrite", call), call)
  if (!rlang::is_string(title)) {
    abort_expected(title, "one string", "title", call)
  }
  check_rmarkdown(call)
  # Refused here, bad input is not reported from inside the template.
  annotation_bars(fit, annotation, call)
  traits <- report_traits(fit, traits, annotation, adjust, subject, call)
  results <- report_results(fit, modules, traits, sets, call)
  results$has_own_modules <- !missing(modules)

  # The package's folder may be read-only, and a failure should leave nothing behind.
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  values <- list(fit = fit, title = title, annotation = annotation, results = results)
  page <- render_report(folder, values)
  if (!suppressWarnings(file.copy(page, file, overwrite = overwrite, copy.mode = FALSE))) {
    abort("The report could not be written to {quote_text(file, 500)}.", "file")
  }
  invisible(normalizePath(file))
}

check_report_file <- function(file, overwrite, call) {
  if (!rlang::is_string(file) || !nzchar(file)) {
    abort_expected(file, "one path", "file", call)
  }
  problem <- if (dir.exists(file)) {
    "{.arg file} is the folder {quote_text(file, 500)}: give the page's own name too."
  } else if (!dir.exists(dirname(file))) {
    "{.arg file} is in the folder {quote_text(dirname(file), 500)}, which does not exist."
  } else if (file.exists(file) && !overwrite) {
    c("{quote_text(file, 500)} exists already.", i = "Replace it with {.code overwrite = TRUE}.")
  }
  if (!is.null(problem)) abort(problem, "file", call)
}

check_rmarkdown <- function(call) {
  check_installed("rmarkdown", call)
  if (!rmarkdown::pandoc_available("2.0")) {
    abort(c(
      "The program pandoc, version 2 or later, is needed, but it was not found.",
      i = "It comes with RStudio, and from your system's package manager."
    ), "package", call)
  }
}

render_report <- function(folder, values) {
  file.copy(dir(system.file("report", package = "mfabiclust"), full.names = TRUE), folder)
  format <- rmarkdown::html_document(
    theme = NULL, highlight = NULL, mathjax = NULL, template = file.path(folder, "page.html"),
    fig_retina = NULL, pandoc_args = paste0("--metadata=pagetitle:", one_line(values$title))
  )
  with_knitr_defaults(rmarkdown::render(
    file.path(folder, "report.Rmd"), format,
    envir = list2env(values, parent = topenv()), quiet = TRUE
  ))
}

# knitr's settings are global, so a report written from inside a document would take on its options
# and hooks. knitr also reads some from R's own options.
with_knitr_defaults <- function(code) {
  stores <- list(
    knitr::opts_chunk, knitr::opts_knit, knitr::opts_hooks, knitr::knit_hooks, knitr::knit_patterns,
    knitr::knit_code
  )
  saved <- lapply(stores, function(store) store$get())
  preset <- options()[grep("^knitr[.](chunk|package)[.]", names(options()))]
  on.exit({
    options(preset)
    Map(function(store, settings) store$restore(settings), stores, saved)
  })
  options(lapply(preset, function(value) NULL))
  for (store in stores) store$restore()
  code
}

# All that the report tells, worked out before the template runs so that errors name the call.

# As from read_traits(), or NULL for a report without traits.
report_traits <- function(fit, traits, annotation, adjust, subject, call) {
  if (is.null(traits) && length(fit[["sampleData"]]) == 0) {
    # Names would be those of the fit's own variables, which are no fair test of it.
    has_values <- length(annotation) > 0 && !is_list_of_names(annotation, fit)
    traits <- if (has_values) annotation else FALSE
  }
  if (!isFALSE(traits)) {
    read_traits(fit, traits, call, adjust, subject)
  } else if (!is.null(adjust) || !is.null(subject)) {
    abort("{.arg adjust} and {.arg subject} need {.arg traits} to test.", "argument", call)
  }
}

report_results <- function(fit, modules, traits, sets, call) {
  members <- module_members(fit, modules, call)
  results <- list(
    modules = modules, members = members, subtypes = fit_subtypes(fit),
    markers = marker_table(fit, call = call), traits = traits
  )
  if (!is.null(traits)) {
    results$items <- sample_items(fit, members, call, shown_items)
    results$associations <- association_table(results$items, traits)
    results$associations$inherited <- are_inherited(results$associations)
    results$outcomes <- survival_traits(traits)
  }
  if (!is.null(sets)) {
    sets <- read_gene_sets(sets, fit, call)
    results$set_names <- names(sets)
    results$enrichment <- enrichment_table(
      shown_gene_items(gene_items(fit, members, NULL, call), results$subtypes),
      match_gene_sets(fit, sets, call)
    )
  }
  results
}

# Of the unsupported subtypes only the leading ones are told of, as gradients.
shown_gene_items <- function(items, found) {
  kinds <- ifelse(found$table$supported, "subtype", NA)
  kinds[leading_gradients(found)] <- "gradient"
  relabel <- function(item) {
    if (item$kind == "subtype") replace(item, "kind", kinds[as.integer(item$item)]) else item
  }
  Filter(function(item) !is.na(item$kind), lapply(items, relabel))
}

# The curves of an outcome: of the clusters, and of up to two subtypes that seem to differ in it.
outcome_figures <- function(fit, results, outcome) {
  rows <- results$associations[results$associations$trait == outcome$name, ]
  leading <- rows$item[rows$kind == "subtype" & rows$evidence != "none" & !rows$inherited]
  lapply(c(list(NULL), as.integer(utils::head(leading, 2))), function(subtype) {
    new_figure(draw_survival, survival_layout(fit, outcome, results$traits$design, subtype))
  })
}

# The names that people read, for the first `most` of the variables `index` in each group.
leading_names <- function(fit, index, group, groups, most = 4) {
  names <- split(display_names(fit, index), factor(group, groups))
  lapply(names, function(names) utils::head(unique(names), most))
}
