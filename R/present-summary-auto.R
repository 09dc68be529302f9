#' Summarise subtypes, markers and modules
#'
#' Shows on one screen any cautions, what was done, why this number of clusters and how often
#' resamples choose it, the clusters with their sizes, stability and best markers, the supported
#' [subtypes()] and a few gradients with their genes, and the modules with their hubs.
#'
#' The clusters of a wide matrix are chosen by how well they separate, not by the likelihood. The
#' model is then fitted with them held, so its log-likelihood and criteria compare models of the
#' genes for these clusters, and cannot compare numbers of clusters. Its `q` is often just the
#' largest that was tried, and the summary then says so.
#'
#' @param object A result of [mfabiclustAuto()].
#' @param parameters Whether to show the model's estimates too.
#' @param ... Must be empty.
#' @param all Whether to show every caution, cluster, subtype, gradient and module, and the recipe
#'   in full.
#' @param modules A result of [geneModules()], instead of its default.
#' @return A list of class `summary.mfabiclustAuto`, with the fields of [summary.mfabiclust()] and:
#'   * `recipe`, and `reason`, a sentence on the choice of G;
#'   * `methods`: paragraphs for a paper, on how this fit was found, with its settings and the
#'     version. `citation("mfabiclust")` has the works that they cite;
#'   * `resolutions`: `G`, `score`, `stability` and `support` for each G tried; `scoreName`; and
#'     `runnerUp`, the best of the other G, or `NA`;
#'   * `clusters`: each `cluster` with its `size`, its mean `stability` and the number of
#'     `doubtful` samples, whose stability is below 0.8;
#'   * `markers`: the ten best of each cluster from [clusterMarkers()], upwards for a wide matrix;
#'   * `subtypes`: the `table` of [subtypes()], or `NULL` if they were not looked for; and
#'     `gradients`, the numbers in it of the few that are shown;
#'   * `cautions`: the fit's;
#'   * `modules`: as from `tidy(object, "modules")`.
#' @examples
#' set.seed(1)
#' summary(mfabiclustAuto(iris[1:4], G = 1:4))
#' @export
summary.mfabiclustAuto <- function(object, parameters = FALSE, ..., all = FALSE, modules = NULL) {
  object <- check_fit(object)
  call <- rlang::current_env()
  ordinary <- summary.mfabiclust(object, parameters, ..., all = all)
  members <- carried_members(object, modules, call)
  resolutions <- resolution_table(object)
  others <- resolutions[resolutions$G != object$G, ]
  markers <- listed_markers(object, call = call)
  found <- fit_subtypes(object)
  added <- list(
    splits = object$stage$splits, uncorrected = uncorrected_sentence(object),
    model = model_sentences(object),
    recipe = object$recipe, reason = object$resolutions$reason, resolutions = resolutions,
    scoreName = object$resolutions$scoreName, runnerUp = others$G[which.max(others$score)][1],
    held = holds_rows(object), converged = object$converged, clusters = cluster_table(object),
    markers = markers, subtypes = judged_table(object$stage$subtypes),
    gradients = leading_gradients(found), cautions = object$cautions,
    methods = methods_paragraphs(object, has_own_modules = !is.null(modules)),
    modules = tidy_modules(object, members, call), assays = object[["assays"]],
    given = c(input_size(object, "rows"), input_size(object, "columns")),
    shown = shown_genes(object, markers, found, members)
  )
  structure(c(ordinary, added), class = c("summary.mfabiclustAuto", class(ordinary)))
}

# For each cluster, subtype and module, what to call its best genes.
shown_genes <- function(fit, markers, found, members) {
  labels <- signed_names(display_names(fit, markers$index), markers$auc < 0.5)
  index <- input_index(fit, "columns")[members$column]
  list(
    clusters = split(labels, factor(markers$cluster, seq_len(fit$G))),
    subtypes = attr(found, "shown"),
    modules = by_module(display_names(fit, index), members)
  )
}

resolution_table <- function(fit) {
  tried <- colnames(fit$resolutions$classification)
  data.frame(
    G = as.integer(tried), score = unname(fit$resolutions$score[tried]),
    stability = unname(fit$resolutions$stability[tried]),
    support = unname(fit$resolutions[["support"]][tried]) %||% NA_real_
  )
}

cluster_table <- function(fit) {
  stability <- lapply(cluster_rows(fit), function(rows) fit$stability[rows])
  data.frame(
    cluster = seq_len(fit$G), size = lengths(stability), stability = vapply(stability, mean, 0),
    doubtful = vapply(stability, function(values) sum(values < doubtful_below), 0L)
  )
}

# The summary of mfabiclustAuto() on one screen.

screen_lines <- 40
most_caution_lines <- 10

# Where the screen is full, the findings get more of it than the rest.
table_claims <- c(clusters = 2, subtypes = 2, gradients = 1, modules = 1)

#' @export
print.summary.mfabiclustAuto <- function(x, ...) {
  width <- screen_width()
  opening <- list(
    strwrap(summary_title(x), width, exdent = 2),
    wrap_cautions(x$cautions, width, if (x$printAll) Inf else most_caution_lines),
    strwrap(summary_sentences(x), width, exdent = 2), assay_lines(x[["assays"]])
  )
  gradients <- if (x$printAll) x$subtypes$subtype[!x$subtypes$supported] else x$gradients
  tables <- list(
    clusters = cluster_lines(x, width),
    subtypes = subtype_lines(x$subtypes, x$shown$subtypes, width),
    gradients = gradient_lines(x$subtypes, x$shown$subtypes, gradients, width),
    modules = module_lines(x, width)
  )
  closing <- list(closing_line(x))
  if (!x$printAll) {
    # A blank line comes between the parts.
    blanks <- sum(lengths(c(opening, tables, closing)) > 0) - 1
    room <- screen_lines - sum(lengths(c(opening, closing))) - blanks
    tables <- cut_tables(tables, room, table_claims)
  }
  writeLines(paragraph_lines(c(opening, tables, closing)))
  if (x$printParameters) print_parameters(x)
  invisible(x)
}

summary_title <- function(x) {
  used <- format_count(c(x$n, x$d))
  counts <- ifelse(c(x$n, x$d) < x$given, paste(used, "of", format_count(x$given)), used)
  supported <- sum(x$subtypes$supported)
  found <- c(
    count_of(x$G, "cluster"), if (supported > 0) count_of(supported, "supported subtype"),
    count_of(nrow(x$modules), "module")
  )
  paste(list_some(found, identity), "in", counts[1], "samples by", counts[2], "variables")
}

# Whole cautions, as many as fit in the `most` lines, and the first in any case.
wrap_cautions <- function(cautions, width, most) {
  each <- lapply(caution_lines(cautions %||% no_cautions)[-1], strwrap, width, exdent = 2)
  shown <- seq_along(each) == 1 | cumsum(lengths(each)) < most
  more <- paste0("and ", count_of(sum(!shown), "more caution"), ": see fit$cautions")
  c(unlist(each[shown]), if (!all(shown)) more)
}

summary_sentences <- function(x) {
  steps <- if (x$printAll) {
    paste(c(format(x$recipe), splits_sentence(x$splits)), collapse = " ")
  } else {
    paste0(paste(format(x$recipe, brief = TRUE), collapse = "; "), ".")
  }
  support <- stats::na.omit(stats::setNames(x$resolutions$support, x$resolutions$G))
  support <- support_sentence(support, x$G)
  c(
    paste(c("Data:", steps, x[["uncorrected"]]), collapse = " "),
    paste(c("Clusters:", x$reason, runner_up_sentence(x), support), collapse = " "),
    subtypes_sentence(x$subtypes, x$G),
    paste(c("Model:", x[["model"]] %||% describe_candidate(x)), collapse = " ")
  )
}

runner_up_sentence <- function(x) {
  if (!is.na(x$runnerUp) && x$G > 1) {
    scores <- x$resolutions$score[match(c(x$runnerUp, x$G), x$resolutions$G)]
    # After update(), another G may be ahead.
    lead <- if (isTRUE(scores[1] > scores[2])) "The best score is at" else "The runner-up is"
    scores <- formatC(scores, format = "f", digits = if (abs(scores[1]) < 10) 3 else 1)
    scores <- paste(x$scoreName, scores[1], "against", scores[2])
    paste0(lead, " G = ", x$runnerUp, " (", scores, ").")
  }
}

closing_line <- function(x) {
  calls <- c(if (NROW(x$subtypes) > 0) "subtypes()", if (x$G > 1) "clusterMarkers()")
  if (length(calls) > 0) {
    paste0("More: ", toString(c("plot()", calls, "geneModules()", "mfabiclustReport()")), ".")
  }
}
