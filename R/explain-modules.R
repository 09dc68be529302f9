#' Modules of genes that move together
#'
#' A fit puts every variable in a group. `geneModules()` turns those groups into modules: it merges
#' groups that move together, splits those that hold several patterns, leaves unrelated variables
#' out, and ranks each module's members from its hub down.
#'
#' **The shape of the result depends on the fit's model.** If its groups differ between the
#' clusters, as in the models that start with `U`, each cluster has modules of its own, and each
#' variable a row in every cluster. For one row per variable whatever the model, use `clusters =
#' "pooled"`.
#'
#' @section Which correlation:
#' Any two genes that are high in the same subtype correlate over all samples, whether or not they
#' are regulated together. By default that part is taken out: each gene is measured from its own
#' cluster's mean, as in the model, and a module is a set of genes that move together *within* the
#' clusters. [clusterMarkers()] gives the genes that differ *between* them, and a gene can be both.
#' `clusters = "ignored"` uses the correlation over all samples, as a co-expression network does.
#'
#' Pooling dilutes a module that only one cluster has. So each cluster is also searched alone, and a
#' module found only there is added if [moduleTightness()] shows it to be specific to that cluster.
#' Its `correlation` is then the one within that cluster.
#'
#' @section The method:
#' A module's score is the sum of its standardised members. The search starts from the fit's groups
#' and from small sets of nearest neighbours, and repeats three steps until they settle.
#'
#' 1. Each variable joins the module whose score it follows best, with itself left out of that
#'    score. It joins none if the correlation `r` is below `minCorrelation`, or within chance: with
#'    `f` degrees of freedom, `-f log(1 - r^2)` must exceed `log(f) + 2 log(d / size)`.
#' 2. Modules whose scores correlate above `merge` become one, by average linkage.
#' 3. A module is dropped if it is smaller than `minSize`, or no tighter than the best set of its
#'    size among `d` unrelated variables could be. In the end it must also pass without its most
#'    extreme sample.
#'
#' No matrix of all pairs of variables is formed. Beyond 2,048 rows the search runs on a sketch of
#' all the rows, and its result is then checked on the data. The result does not depend on the seed
#' or the threads. Missing cells are left out, and an exact copy of a variable goes with its twin
#' without counting twice. Weights apply to all estimates, but the guards against chance never take
#' a row for more than one observation.
#'
#' @param fit A result of [mfabiclust()] or [mfabiclustAuto()].
#' @param merge Modules whose scores correlate above this are merged. Raise it for more and tighter
#'   modules.
#' @param minSize The least number of variables in a module. `NULL` means 10, or a tenth of fewer
#'   than 100 variables, and at least 2.
#' @param minCorrelation The least correlation of a variable with its module. With few samples the
#'   guard against chance asks for more.
#' @param signed `TRUE` keeps variables of opposite sign in separate modules. With `FALSE` they
#'   share one, and those that run against the hub have a negative `correlation`.
#' @param clusters `"pooled"` finds one set of modules from the correlations within all clusters,
#'   `"separate"` finds each cluster's own, and `"ignored"` treats the rows as one cluster. `NULL`
#'   means `"separate"` if the fit's groups differ between its clusters, and otherwise `"pooled"`.
#' @param threads The number of threads.
#' @return A data frame with a row for each variable of the fit, in their order:
#'   * `name`, and `index`, its position in the input;
#'   * `module`: a number, from the largest module down (copies not counted), or `NA` for none;
#'   * `correlation` with the sum of the module's other members;
#'   * `rank` in the module, where 1 is the hub.
#'
#'   For separate clusters it has a row for each variable in each `cluster`. A module keeps its
#'   number in every cluster where more than half of the members found are the same.
#' @seealso [moduleScores()] and [moduleTightness()]; `tidy(fit, "modules")` for a row per module.
#' @examples
#' fit <- mfabiclust(scale(mtcars), G = 1, q = 4, loadings = "signed")
#' geneModules(fit)
#' geneModules(fit, signed = FALSE, merge = 0.8)
#' @export
geneModules <- function(fit, merge = 0.5, minSize = NULL, minCorrelation = 0.2, signed = TRUE,
                        clusters = NULL, threads = getOption("mfabiclust.threads", 2L)) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  rules <- list(
    merge = check_correlation(merge, "merge", call),
    minSize = check_module_size(minSize, fit, call),
    minCorrelation = check_correlation(minCorrelation, "minCorrelation", call),
    signed = check_flag(signed, "signed", call)
  )
  differ <- any(fit$columnClassification != fit$columnClassification[, 1])
  clusters <- clusters %||% if (differ) "separate" else "pooled"
  clusters <- match_choice(clusters, c("pooled", "separate", "ignored"))

  largest <- which.max(fit$parameters$pro)
  groups <- lapply(if (clusters == "separate") seq_len(fit$G) else largest, signed_groups, fit)
  found <- engine_modules(fit, groups, rules, clusters == "ignored", threads, call)
  tables <- lapply(found, member_table, fit)
  if (clusters == "separate") {
    tables <- Map(function(table, k) cbind(table[1:2], cluster = k, table[-(1:2)]), tables, 1:fit$G)
  }
  do.call(rbind, tables)
}

check_correlation <- function(value, arg, call) {
  if (!is.numeric(value) || length(value) != 1 || !isTRUE(value >= 0 && value <= 1)) {
    abort_expected(value, "one number from 0 to 1", arg, call)
  }
  as.double(value)
}

# A module needs this many members by default, or fewer to leave room for so many modules.
usual_module_size <- 10
usual_modules <- 10

check_module_size <- function(size, fit, call) {
  if (is.null(size)) {
    affordable <- length(distinct_columns(fit)) %/% usual_modules
    return(as.integer(clamp(affordable, 2, usual_module_size)))
  }
  if (!is.numeric(size) || length(size) != 1 || !isTRUE(size >= 2 && size == round(size))) {
    abort_expected(size, "one whole number of 2 or more", "minSize", call)
  }
  as.integer(min(size, fit$d + 1))
}

# The groups of cluster k among the distinct variables, each split by the sign of its loadings.
signed_groups <- function(k, fit) {
  columns <- distinct_columns(fit)
  negative <- fit$parameters$variance$loadings[columns, k] < 0
  unname(split(seq_along(columns), 2L * fit$columnClassification[columns, k] + negative))
}

# From the engine's list of members to a row for each variable. A copy ranks just after its twin.
member_table <- function(found, fit) {
  at <- match(engine_positions(fit), found$variable)
  module <- found$module[at]
  data.frame(
    tidy_labels(fit, "columns"),
    module = module, correlation = found$correlation[at], rank = ranks_in(module, at)
  )
}

# Each variable's rank by `key` within its module, and NA outside one.
ranks_in <- function(module, key) {
  sorted <- order(module, key, na.last = NA)
  replace(rep(NA_integer_, length(key)), sorted, sequence(tabulate(module)))
}
