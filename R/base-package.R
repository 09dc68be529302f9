#' @keywords internal
#' @aliases mfabiclust-package
#' @useDynLib mfabiclust, .registration = TRUE
#' @importFrom mclust hc hcVVV mclustBIC
#' @importFrom stats logLik nobs predict simulate
"_PACKAGE"
