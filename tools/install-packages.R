# Installs the packages named on the command line from CRAN and Bioconductor.

wanted <- commandArgs(trailingOnly = TRUE)
if (identical(unname(getOption("repos")["CRAN"]), "@CRAN@")) utils::chooseCRANmirror(ind = 1)
utils::setRepositories(ind = 1:4)

destination <- .libPaths()[1]
if (file.access(destination, 2) != 0) {
  destination <- Sys.getenv("R_LIBS_USER")
  dir.create(destination, recursive = TRUE, showWarnings = FALSE)
  .libPaths(destination)
}
utils::install.packages(wanted, destination)

failed <- Filter(function(name) !nzchar(system.file(package = name)), wanted)
if (length(failed) > 0) stop("Could not install ", toString(failed), ".", call. = FALSE)
