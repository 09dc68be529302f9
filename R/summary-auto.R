#' Summarise subtypes, markers and modules
#'
#' Shows on one screen what was done, why this number of clusters and which came next, the clusters
#' with their sizes, stability and best markers, and the modules with their hubs.
#'
#' The clusters of a wide matrix are chosen by how well they separate, not by the likelihood. The
#' model is then fitted with them held, so its log-likelihood and criteria compare models of the
#' genes for these clusters, and cannot compare numbers of clusters.
#'
#' @param object A result of [mfabiclustAuto()].
#' @param parameters Whether to show the model's estimates too.
#' @param ... Must be empty.
#' @param all Whether to show every cluster and module, and the recipe in full.
#' @param modules A result of [geneModules()], instead of its default.
#' @return A list of class `summary.mfabiclustAuto`, with the fields of [summary.mfabiclust()] and:
#'   * `recipe`, and `reason`, a sentence on the choice of G;
#'   * `resolutions`: `G`, `score` and `stability` for each G tried; `scoreName`; and `runnerUp`,
#'     the best of the other G, or `NA`;
#'   * `clusters`: each `cluster` with its `size`, its mean `stability` and the number of
#'     `doubtful` samples, whose stability is below 0.8;
#'   * `markers`: the ten best of each cluster from [clusterMarkers()], upwards for a wide matrix;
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
  added <- list(
    recipe = object$recipe, reason = object$resolutions$reason, resolutions = resolutions,
    scoreName = object$resolutions$scoreName, runnerUp = others$G[which.max(others$score)][1],
    held = holds_rows(object), converged = object$converged, clusters = cluster_table(object),
    markers = listed_markers(object, call = call),
    modules = tidy_modules(object, members, call),
    given = c(input_size(object, "rows"), input_size(object, "columns"))
  )
  structure(c(ordinary, added), class = c("summary.mfabiclustAuto", class(ordinary)))
}

resolution_table <- function(fit) {
  tried <- colnames(fit$resolutions$classification)
  data.frame(
    G = as.integer(tried), score = unname(fit$resolutions$score[tried]),
    stability = unname(fit$resolutions$stability[tried])
  )
}

cluster_table <- function(fit) {
  stability <- lapply(cluster_rows(fit), function(rows) fit$stability[rows])
  data.frame(
    cluster = seq_len(fit$G), size = lengths(stability), stability = vapply(stability, mean, 0),
    doubtful = vapply(stability, function(values) sum(values < doubtful_below), 0L)
  )
}

screen_lines <- 40

#' @export
print.summary.mfabiclustAuto <- function(x, ...) {
  width <- clamp(getOption("width"), 60, 80)
  opening <- c(summary_title(x), "", strwrap(summary_sentences(x), width, exdent = 2))
  tables <- list(cluster_lines(x, width), module_lines(x, width))
  closing <- if (x$G > 1) "More: plot(), clusterMarkers(), geneModules(), mfabiclustReport()."
  if (!x$printAll) {
    # A blank line comes before each table and before the closing.
    tables <- cut_tables(tables, screen_lines - length(opening) - 4, c("clusters", "modules"))
  }
  parts <- Filter(length, c(tables, list(closing)))
  writeLines(c(opening, unlist(lapply(parts, function(lines) c("", lines)))))
  if (x$printParameters) print_parameters(x)
  invisible(x)
}

summary_title <- function(x) {
  used <- format_count(c(x$n, x$d))
  counts <- ifelse(c(x$n, x$d) < x$given, paste(used, "of", format_count(x$given)), used)
  found <- paste(count_of(x$G, "cluster"), "and", count_of(nrow(x$modules), "module"))
  paste(found, "in", counts[1], "samples by", counts[2], "variables")
}

summary_sentences <- function(x) {
  steps <- if (x$printAll) {
    paste(format(x$recipe), collapse = " ")
  } else {
    paste0(paste(format(x$recipe, brief = TRUE), collapse = "; "), ".")
  }
  held <- x$held && x$G > 1
  c(
    paste("Data:", steps),
    paste("Clusters:", x$reason, runner_up_sentence(x)),
    paste0(
      "Model: ", describe_candidate(x), if (!x$converged) " (not converged)", ".",
      if (held) {
        " The rows were chosen by separation, not by the likelihood, and held while it was fitted."
      }
    )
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

cluster_lines <- function(x, width) {
  if (x$G == 1) {
    return(character())
  }
  markers <- x$markers
  labels <- paste0(short_names(markers$name), ifelse(markers$auc < 0.5, " (-)", ""))
  columns <- list(
    Cluster = x$clusters$cluster, Size = format_count(x$clusters$size),
    Stability = two_decimals(x$clusters$stability)
  )
  title <- if (any(markers$auc < 0.5, na.rm = TRUE)) "Markers, (-) if lower" else "Markers"
  table_lines(columns, title, split(labels, factor(markers$cluster, seq_len(x$G))), width)
}

module_lines <- function(x, width) {
  modules <- x$modules
  if (nrow(modules) == 0) {
    return(no_modules)
  }
  columns <- list(
    Module = abridge(one_line(modules$module), 12), Size = format_count(modules$size),
    Tightness = two_decimals(modules$tightness)
  )
  if (any(lengths(modules$specificTo) > 0)) {
    columns$`Tighter in` <- vapply(modules$specificTo, function(clusters) {
      paste(c(utils::head(clusters, 3), if (length(clusters) > 3) "..."), collapse = ",")
    }, "")
  }
  hubs <- lapply(modules$members, function(names) short_names(utils::head(names, 10)))
  table_lines(columns, "Hubs", hubs, width)
}

two_decimals <- function(values) ifelse(is.na(values), "", sprintf("%.2f", values))

# Some characters take two columns of the screen.
short_names <- function(names) {
  names <- abridge(one_line(names), 24)
  ifelse(nchar(names, "width") > 24, abridge(names, 12), names)
}

# A heading and a line for each row: the `columns`, then as many of its `names` as fit.
table_lines <- function(columns, title, names, width) {
  cells <- lapply(Map(c, names(columns), columns), format, justify = "right")
  left <- do.call(paste, c(unname(cells), sep = "  "))
  room <- width - nchar(left[1], "width") - 2
  fitting <- function(names) toString(names[cumsum(nchar(names, "width") + 2) <= room + 2])
  trimws(paste(left, c(title, vapply(names, fitting, "")), sep = "  "), "right")
}

# Cuts two tables to `room` lines together. Each keeps half, or more if the other needs less.
cut_tables <- function(tables, room, nouns) {
  shares <- pmax(c(room - room %/% 2, room %/% 2), room - rev(lengths(tables)), 4)
  Map(tables, shares, nouns, f = function(lines, most, noun) {
    if (length(lines) <= most) {
      return(lines)
    }
    more <- sprintf("and %d more %s: see summary(all = TRUE)", length(lines) - most + 1, noun)
    c(lines[seq_len(most - 1)], more)
  })
}
