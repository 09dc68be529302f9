#' Write a report to send to a collaborator
#'
#' Writes one HTML page with what was done, the clusters and their markers, the modules, the
#' figures, the samples and the versions of the packages. The page holds its own figures and style,
#' runs no script, and needs no network to write or to read. Names from the data are shown as text,
#' whatever characters they hold.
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
#' @return The path of the page, invisibly.
#' @examplesIf requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available("2.0")
#' set.seed(1)
#' fit <- mfabiclustAuto(iris[1:4], G = 3)
#' page <- mfabiclustReport(fit, tempfile(fileext = ".html"), annotation = iris["Species"])
#' if (interactive()) browseURL(page)
#' @export
mfabiclustReport <- function(fit, file, title = "Clusters, markers and modules", annotation = NULL,
                             modules = geneModules(fit), overwrite = FALSE) {
  call <- rlang::current_env()
  check_fit(fit)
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
  module_members(fit, modules, call)

  # The package's folder may be read-only, and a failure should leave nothing behind.
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  values <- list(fit = fit, title = title, annotation = annotation, modules = modules)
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
  if (!requireNamespace("rmarkdown", quietly = TRUE)) {
    abort(c(
      "The package {.pkg rmarkdown} is needed, but it is not installed.",
      i = "Install it with {.code install.packages(\"rmarkdown\")}."
    ), "package", call)
  }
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
  rmarkdown::render(
    file.path(folder, "report.Rmd"), format,
    envir = list2env(values, parent = topenv()), quiet = TRUE
  )
}
