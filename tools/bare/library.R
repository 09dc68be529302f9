# Makes this R process see a library of only `packages`, what they cannot do without, and R's base
# packages. Recommended packages, such as Matrix, are hidden too: not every R has them.
use_only <- function(packages) {
  installed <- utils::installed.packages()
  installed <- installed[!duplicated(installed[, "Package"]), ]
  needed <- tools::package_dependencies(packages, installed, c("Depends", "Imports"), TRUE)
  base <- rownames(installed)[installed[, "Priority"] %in% "base"]
  kept <- unique(c(packages, unlist(needed), base))
  strays <- setdiff(loadedNamespaces(), kept)
  if (length(strays) > 0) stop("Already loaded, and so cannot be hidden: ", toString(strays), ".")

  folder <- tempfile("library")
  dir.create(folder)
  stopifnot(file.symlink(find.package(kept), file.path(folder, kept)))
  # `.libPaths(folder)` would add R's own library, which holds the recommended packages.
  assign(".lib.loc", folder, envir = environment(.libPaths))
  stopifnot(setequal(.packages(all.available = TRUE), kept))
}
