# Errors that name a suggested package which a call needs, and say how to get it.

check_installed <- function(package, call = rlang::caller_env()) {
  check_package(package, "Install it with {.code install.packages(\"{package}\")}.", call)
}

check_bioconductor <- function(package, call = rlang::caller_env()) {
  advice <- "Install it from Bioconductor with {.code BiocManager::install(\"{package}\")}, after
    {.code install.packages(\"BiocManager\")} if you lack that."
  check_package(package, advice, call)
}

# A saved S4 object can be read on a machine without the package that defines its class.
check_class_installed <- function(x, call = NULL) {
  package <- if (isS4(x)) attr(class(x), "package")
  if (!is.null(package) && is.null(methods::getClassDef(as.vector(class(x))))) {
    check_package(package, "It defines the class of this data, so install it first.", call)
  }
}

check_package <- function(package, advice, call) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(
      c("The package {.pkg {package}} is needed, but it is not installed.", i = advice),
      "package", call
    )
  }
}
