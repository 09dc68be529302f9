#' Bicluster through bluster
#'
#' Makes a parameter object for [bluster::clusterRows()], and so for the Bioconductor functions
#' that take a `BLUSPARAM`.
#'
#' `clusterRows(x, MfabiclustParam())` gives a factor with the cluster of each row of `x`, `NA`
#' for a row that was set aside. With `full = TRUE` it gives a list of that factor, `clusters`,
#' and `objects`, whose element `mfabiclust` is the fit.
#'
#' @param ... Arguments of [mfabiclust()] other than the data, by name.
#' @return An object of the S4 class `MfabiclustParam`, a `BlusterParam`. `param[["arguments"]]`
#'   gets or sets the list of arguments.
#' @examplesIf requireNamespace("bluster", quietly = TRUE)
#' param <- MfabiclustParam(G = 2:3, q = 2, modelNames = "UUUU")
#' table(bluster::clusterRows(scale(iris[1:4]), param), iris$Species)
#' @export
MfabiclustParam <- function(...) {
  check_bioconductor("bluster")
  arguments <- list(...)
  check_options(arguments, setdiff(names(formals(mfabiclust)), c("data", "x", "assay", "...")))
  methods::new(methods::getClass("MfabiclustParam", where = bluster_home), arguments = arguments)
}

# The class extends one of bluster's, so it can only be defined once bluster is loaded. By then
# this namespace may be sealed, so the definitions are kept here.
bluster_home <- new.env()

register_bluster <- function() {
  methods::setClass(
    "MfabiclustParam",
    contains = list(methods::getClass("BlusterParam", where = asNamespace("bluster"))),
    slots = c(arguments = "list"), where = bluster_home, package = "mfabiclust"
  )
  methods::setMethod(
    bluster::clusterRows, c("ANY", "MfabiclustParam"), cluster_with_param,
    where = bluster_home
  )
  methods::setMethod(methods::show, "MfabiclustParam", show_param, where = bluster_home)
}

cluster_with_param <- function(x, BLUSPARAM, full = FALSE) {
  if (is_container(x)) {
    abort(c(
      "{.arg x} must be a matrix with the observations in rows, not {.cls {class(x)}}.",
      i = "To cluster its samples, pass {.code t(assay(x))} or call {.fn mfabiclust}."
    ), "data")
  }
  fit <- rlang::inject(mfabiclust(x, !!!BLUSPARAM@arguments))
  clusters <- scatter(fit$classification, input_index(fit, "rows"), input_size(fit, "rows"))
  clusters <- stats::setNames(cluster_factor(clusters, fit$G), given_row_names(x))
  if (full) list(clusters = clusters, objects = list(mfabiclust = fit)) else clusters
}

show_param <- function(object) {
  values <- vapply(object@arguments, function(value) toString(deparse1(value), width = 60), "")
  writeLines(c("class: MfabiclustParam", sprintf("%s: %s", names(values), values)))
}

.onLoad <- function(libname, pkgname) {
  rlang::on_package_load("bluster", register_bluster())
}
