#' Look inside one cluster
#'
#' Runs [mfabiclustAuto()] on the samples of one cluster alone. The genes are chosen afresh, so
#' differences that the main division outweighed can show: the kinds of T cell, say, once the other
#' cells are gone. The answer may well be that there is nothing more, and one cluster.
#'
#' The assay, the covariates and the genes' labels are those of `fit`, and so are `transform`,
#' `shape` and `centre` where they were given. An `embedding` is not carried over, as it was made to
#' tell all samples apart.
#'
#' @param fit A result of [mfabiclustAuto()], or of `splitCluster()` to go deeper.
#' @param cluster The number of one of its clusters, or its label in `fit$nested`, such as `"2.1"`.
#' @param data The raw data that `fit` was made from. The default looks it up by the name that it
#'   has in the fit's call, and warns if that no longer holds the values that were fitted.
#' @param ... Other arguments of [mfabiclustAuto()], by name. Any that has an entry for each sample
#'   is for the cluster's samples.
#' @return A result of [mfabiclustAuto()] for the cluster's samples, with two more fields:
#'   \describe{
#'   \item{`nested`}{A factor with a label for every sample of the first fit. The parts of cluster 2
#'     are `"2.1"`, `"2.2"` and so on, and the other samples keep their labels.}
#'   \item{`parent`}{The `cluster` that was split, the `labels` of all samples before, and the
#'     `rows` among them that were split.}
#'   }
#' @examples
#' set.seed(1)
#' fit <- mfabiclustAuto(iris[1:4], G = 2)
#' inside <- splitCluster(fit, 1, iris[1:4], G = 2)
#' table(inside$nested, iris$Species)
#' @export
splitCluster <- function(fit, cluster, data, ...) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  if (!inherits(fit, "mfabiclustAuto")) {
    abort_expected(fit, "a result of `mfabiclustAuto()`", "fit", call)
  }
  members <- cluster_members(fit, if (!missing(cluster)) cluster, call)
  if (missing(data)) {
    data <- data_of_call(fit$call, parent.frame(), call)
    warn_changed_data(data, fit, members, call)
  }
  if (!all(nzchar(rlang::names2(list(...))))) check_options(list(...))
  arguments <- inherited_arguments(fit, members)
  arguments[names(list(...))] <- list(...)

  # Passed by name, so that an error does not print the whole data as part of the call.
  samples <- list(samples = take_members(data, fit, members, list(...)[["assay"]], call))
  inside <- eval(rlang::call2("mfabiclustAuto", quote(samples), !!!arguments), samples)
  before <- fit[["nested"]] %||% factor(fit$classification, seq_len(fit$G))
  rows <- (fit[["parent"]]$rows %||% seq_len(fit$n))[members][input_index(inside, "rows")]
  inside$parent <- list(cluster = as.character(before[rows[1]]), labels = before, rows = rows)
  inside$nested <- nested_labels(inside$parent, inside$classification, inside$G)
  inside$call <- match.call()
  inside
}

cluster_members <- function(fit, cluster, call) {
  numbers <- seq_len(fit$G)
  nested <- if (!is.null(fit[["parent"]])) part_labels(fit$parent, fit$G)
  number <- if (is.atomic(cluster) && length(cluster) == 1) {
    rep(numbers, 2)[match(as.character(cluster), c(numbers, nested))]
  }
  if (!isTRUE(number > 0)) {
    expected <- paste("one of the fit's clusters,", describe_range(numbers))
    abort_expected(cluster, expected, "cluster", call)
  }
  members <- which(fit$classification == number)
  if (length(members) < fewest_samples) {
    abort(
      "Cluster {cluster} has {length(members)} sample{?s}, and {fewest_samples} are needed to look
       inside it.",
      "argument", call
    )
  }
  members
}

# Only a name is looked up: running an expression again could give other data.
data_of_call <- function(user_call, frame, call) {
  name <- user_call$data
  if (!is.name(name) || !exists(as.character(name), frame) || is.function(eval(name, frame))) {
    abort("{.arg data} is missing: give the raw data that {.arg fit} came from.", "argument", call)
  }
  eval(name, frame)
}

# So many of the cluster's samples are prepared again, to see whether the data is still the fit's.
most_rechecked_samples <- 200

# Corrections that depend on the other samples, such as for genes' lengths, move a part's prepared
# values a little. Other data moves them by about twice their sum of squares.
most_changed_share <- 0.2

warn_changed_data <- function(data, fit, members, call) {
  rows <- members[evenly_spaced(length(members), most_rechecked_samples)]
  covariates <- some_rows(fit$stage[["covariates"]], rows)
  if (!is.null(covariates)) rownames(covariates) <- NULL
  fitted <- variable_values(fit, fit$recipe$features, rows)
  # The split itself says whatever is wrong with the data, and data that cannot be read has changed.
  change <- tryCatch(
    suppressWarnings(suppressMessages({
      input <- take_members(data, fit, rows, NULL, call)
      prepared <- dense_values(follow_recipe(input, fit, NULL, covariates, call))
      sum((prepared - fitted)^2, na.rm = TRUE) / sum(fitted^2, na.rm = TRUE)
    })),
    mfabiclust_error = function(error) Inf
  )
  if (!isTRUE(change <= most_changed_share)) {
    warn(
      c(
        "{.var {as.character(fit$call$data)}} has changed since the fit, so other values are split
         than those that were clustered.",
        i = "Give the raw data of the fit as {.arg data}, or fit again."
      ),
      "changed"
    )
  }
}

inherited_arguments <- function(fit, members) {
  c(fit$stage[["steps"]], list(
    assay = as_given(lapply(assay_recipes(fit$recipe), `[[`, "assay")) %||% fit[["assay"]],
    adjust = members_covariates(fit, members),
    labels = if (is.null(fit$recipe[["assays"]])) fit[["labels"]]
  ))
}

# Those that still vary. Several assays each get their own, by the samples' IDs if they have any.
members_covariates <- function(fit, members) {
  varies <- function(values) length(unique(values[!is.na(values)])) > 1
  covariates <- Filter(varies, some_rows(fit$stage[["covariates"]], members))
  if (length(covariates) == 0) {
    return(NULL)
  }
  assays <- names(fit$recipe[["assays"]])
  rownames(covariates) <- if (!is.null(assays)) fitted_names(fit, "rows")[members]
  if (is.null(assays)) covariates else split_covariates(covariates, assays)
}

# `data` as an opened input, with just the `members` among the fit's rows.
take_members <- function(data, fit, members, assay, call) {
  input <- open_like(data, fit, assay, "data", call)$input
  find <- function(entries, count) {
    # One of several assays may lack some of the members.
    at <- locate(fit, "rows", entries, count, "data", call, partial = !is_lone(input$assays))
    at[members][!is.na(at[members])]
  }
  take <- function(opened) replace(opened, "data", list(take_found(opened$data, find, fit, call)))
  input$assays <- for_each_assay(input$assays, take)
  input
}

# The samples of one assay that `find(entries, count)` picks. The fit's covariates are given apart,
# so a data frame loses its columns of them.
take_found <- function(data, find, fit, call) {
  if (length(dim(data)) != 2) {
    abort_expected(data, "a matrix, a data frame or a container", "data", call)
  }
  if (is_container(data)) {
    return(data[, find(colnames(data), ncol(data))])
  }
  if (is_sheet(data)) data <- plain_frame(data)[!names(data) %in% names(fit$recipe$terms)]
  data[find(if (is.data.frame(data)) data else rownames(data), nrow(data)), , drop = FALSE]
}
