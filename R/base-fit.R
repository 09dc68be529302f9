# What every stored fit offers, and how it lines up with the rows and columns that it was given.

# Every function that takes a saved result passes it through `check_fit()` or `check_grid()`.
newest_formats <- c(mfabiclustAuto = 2L, mfabiclust = 1L, mfabiclustBIC = 1L)

# The fit, in the newest format.
check_fit <- function(fit, call = rlang::caller_env()) {
  if (!inherits(fit, "mfabiclust")) {
    abort(
      "{.arg fit} must be a result of {.fn mfabiclust}, not {.cls {class(fit)}}.",
      "argument", call
    )
  }
  check_format(fit, .subset2(fit, "formatVersion"), call)
  fit <- with_tails(migrate(fit))
  if (is.null(fit$parameters[["nu"]])) fit$parameters$nu <- Inf
  fit$fits <- with_tails(fit$fits)
  fit
}

# A fit, a task or a table of fits that says nothing of its tails has normal ones.
with_tails <- function(x) {
  if (is.null(x[["tails"]])) x$tails <- "normal"
  x
}

migrate <- function(fit) UseMethod("migrate")

#' @export
migrate.default <- function(fit) fit

check_grid <- function(grid, call = rlang::caller_env()) {
  check_format(grid, attr(grid, "formatVersion"), call)
}

check_format <- function(result, version, call) {
  newest <- newest_formats[[intersect(names(newest_formats), class(result))[1]]]
  if (!is.numeric(version) || length(version) != 1 || !isTRUE(version >= 1)) {
    abort(
      c(
        "This result is damaged: its {.field formatVersion} is {describe_value(version)}.",
        i = "Fit it again, or read it again from the file that {.fn saveRDS} wrote."
      ),
      "format", call
    )
  }
  if (version > newest) {
    abort(
      c(
        "This result was saved by a newer version of {.pkg mfabiclust}: it has format {version},
         and this version reads up to format {newest}.",
        i = "Update {.pkg mfabiclust} to open it."
      ),
      "format", call
    )
  }
  version
}

is_auto <- function(fit) inherits(fit, "mfabiclustAuto")

# Whether the clusters were found first, and the model then fitted with the rows held in them.
holds_rows <- function(fit) UseMethod("holds_rows")

#' @export
holds_rows.default <- function(fit) FALSE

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

distinct_columns <- function(problem) which(is.na(problem$copyOf))

# The positions in the input of the fit's "rows" or "columns".
input_index <- function(fit, margin) {
  setdiff(seq_len(input_size(fit, margin)), fit$excluded[[margin]]$index)
}

input_size <- function(fit, margin) {
  (if (margin == "rows") fit$n else fit$d) + nrow(fit$excluded[[margin]])
}

fitted_names <- function(fit, margin) {
  dimnames(kept_values(fit))[[if (margin == "rows") 1 else 2]]
}

# The rows or columns that the fit was given, as `match_places()` takes them.
fitted_margin <- function(fit, margin) {
  aside <- fit$excluded[[margin]]
  used <- input_index(fit, margin)
  names <- fitted_names(fit, margin)
  rows <- margin == "rows"
  list(
    noun = if (rows) "observation" else "variable",
    total = input_size(fit, margin),
    names = if (!is.null(names)) c(names, aside$name)[order(c(used, aside$index))],
    used = used,
    numbered = rows && isTRUE(fit[["numbered"]]),
    mixed = rows && isTRUE(fit[["mixedOrders"]]),
    repeats = if (!rows) fit[["repeats"]],
    values = if (rows) kept_values(fit)
  )
}

# The columns that the fit was given: their number, their names, and which of them it used.
fitted_input <- function(fit) {
  margin <- fitted_margin(fit, "columns")
  c(margin, width = margin$total)
}

# The variables that a fit can describe, by their `index`, which is their position in the input.
# A result of mfabiclustAuto() has measured many more than the model's own, in `fit$data`.

measured_index <- function(fit) fit[["recipe"]]$measured %||% input_index(fit, "columns")

# All of them, as a plain matrix or as sparse values.
measured_values <- function(fit) fit[["stage"]]$values %||% .subset2(fit, "data")

# Some of them, as a plain matrix with the variables' IDs.
variable_values <- function(fit, index, rows = seq_len(fit$n)) {
  measured_values(fit)[rows, match(index, measured_index(fit)), drop = FALSE]
}

# NULL if the variables have no names.
variable_ids <- function(fit, index) fitted_margin(fit, "columns")$names[index]

# What to call variables in text and figures: the label if there is one, else the ID or position.
display_names <- function(fit, index) {
  names <- as.character(index)
  for (better in list(variable_ids(fit, index), fit[["labels"]][index])) {
    known <- which(!is_blank(better))
    names[known] <- better[known]
  }
  names
}

# The rows of each cluster, even of one that is no row's most probable.
cluster_rows <- function(fit) {
  unname(split(seq_len(fit$n), cluster_factor(fit$classification, fit$G)))
}

cluster_factor <- function(clusters, G) factor(unname(clusters), seq_len(G))
