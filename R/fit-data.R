# `fit$data` is a plain matrix. Where that would be large and the values are sparse, the fit holds
# NULL in its place, and builds it whenever it is asked for. The package's own code does so only
# to return the whole matrix, or to resample it.

most_stored_entries <- 1e7

stored_data <- function(values) {
  if (!is_sparse_values(values) || prod(dim(values)) <= most_stored_entries) dense_values(values)
}

#' @export
`$.mfabiclustAuto` <- function(x, name) {
  if (name == "data") built_data(x) else NextMethod()
}

#' @export
`[[.mfabiclustAuto` <- function(x, i, ...) {
  if (identical(i, "data")) built_data(x) else NextMethod()
}

built_data <- function(fit) .subset2(fit, "data") %||% kept_values(fit)[, ]

# What `fit$data` holds, as sparse values if that is how it was prepared.
kept_values <- function(fit) {
  values <- measured_values(fit)
  if (is_sparse_values(values)) {
    value_columns(values, match(fit$recipe$features, fit$recipe$measured))
  } else {
    .subset2(fit, "data")
  }
}

most_modelled_rows <- 2000
fewest_modelled_of_a_cluster <- 50

# The rows from which the model and the modules are estimated, as a plain matrix `x` with their
# `labels` and `weights`. Of sparse values that is a sample of each cluster, weighted to its size.
modelled_rows <- function(values, labels, weights = NULL) {
  if (!is_sparse_values(values) || nrow(values) <= most_modelled_rows) {
    return(list(x = dense_values(values), labels = as.integer(labels), weights = weights))
  }
  rows <- stratified_rows(labels, most_modelled_rows, fewest_modelled_of_a_cluster)
  taken <- as.integer(labels[rows])
  list(x = values[rows, ], labels = taken, weights = (tabulate(labels) / tabulate(taken))[taken])
}

# About `most` rows, evenly spaced within each cluster, and of each at least the `fewest`.
stratified_rows <- function(labels, most, fewest) {
  of_cluster <- function(rows) {
    wanted <- max(fewest, round(most * length(rows) / length(labels)))
    rows[evenly_spaced(length(rows), wanted)]
  }
  sort(unlist(lapply(split(seq_along(labels), labels), of_cluster), use.names = FALSE))
}
