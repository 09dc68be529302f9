check_bioconductor <- function(package, call = rlang::caller_env()) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(c(
      "The Bioconductor package {.pkg {package}} is needed, but it is not installed.",
      i = "Install it with {.code BiocManager::install(\"{package}\")}, after
           {.code install.packages(\"BiocManager\")} if you lack that."
    ), "package", call)
  }
}
