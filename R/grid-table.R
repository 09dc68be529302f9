# The grid that suits a table of measurements.

# `x` is standardised. Measurements of different kinds share no scale and few are unrelated, so
# loadings are free and factors correlated. The clusters share their groups, which a few variables
# could not tell apart.
table_grid <- function(x, G, threads, verbose, backend, call) {
  arguments <- list(
    data = x, G = G, q = seq_len(min(6, ncol(x))), modelNames = c("CCCU", "CUCU", "CUUU", "CCUU"),
    loadings = "free", factors = "correlated", method = "search", qSearch = "equal",
    criterion = "BIC", initialization = list(method = "kmeans"), control = mfabiclustControl(),
    threads = threads, verbose = verbose, BPPARAM = backend
  )
  build_grid(c(arguments, list(given = names(arguments))), call)
}
