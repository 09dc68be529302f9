# The summary of mfabiclustAuto() on one screen.

screen_lines <- 40
most_caution_lines <- 10
most_subtype_lines <- 10

screen_width <- function() clamp(getOption("width"), 60, 80)

#' @export
print.summary.mfabiclustAuto <- function(x, ...) {
  width <- screen_width()
  opening <- list(
    strwrap(summary_title(x), width, exdent = 2),
    wrap_cautions(x$cautions, width, if (x$printAll) Inf else most_caution_lines),
    strwrap(summary_sentences(x), width, exdent = 2), assay_lines(x[["assays"]])
  )
  tables <- list(
    clusters = cluster_lines(x, width), subtypes = leading_subtype_lines(x, width),
    modules = module_lines(x, width)
  )
  closing <- list(closing_line(x))
  if (!x$printAll) {
    # A blank line comes between the parts.
    blanks <- sum(lengths(c(opening, tables, closing)) > 0) - 1
    room <- screen_lines - sum(lengths(c(opening, closing))) - blanks
    tables <- cut_tables(tables, room, most = c(Inf, most_subtype_lines, Inf))
  }
  parts <- Filter(length, c(opening, tables, closing))
  writeLines(unlist(lapply(parts, function(lines) c("", lines)))[-1])
  if (x$printParameters) print_parameters(x)
  invisible(x)
}

summary_title <- function(x) {
  used <- format_count(c(x$n, x$d))
  counts <- ifelse(c(x$n, x$d) < x$given, paste(used, "of", format_count(x$given)), used)
  distinct <- sum(x$subtypes$kind == "distinct")
  found <- c(
    count_of(x$G, "cluster"), if (distinct > 0) count_of(distinct, "distinct subtype"),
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
    paste(format(x$recipe), collapse = " ")
  } else {
    paste0(paste(format(x$recipe, brief = TRUE), collapse = "; "), ".")
  }
  c(
    paste("Data:", steps),
    paste("Clusters:", x$reason, runner_up_sentence(x)),
    subtypes_sentence(x$subtypes, x$G),
    paste0(
      "Model: ", describe_candidate(x), if (!x$converged) " (not converged)", ".",
      if (isTRUE(x$held) && x$G > 1) {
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

# Nothing without a `table`, where subtypes were not looked for.
subtypes_sentence <- function(table, G = NULL) {
  if (is.null(table)) {
    return(NULL)
  }
  distinct <- sum(table$kind == "distinct")
  graded <- nrow(table) - distinct
  kinds <- c(
    if (distinct > 0) paste(distinct, "distinct, parted from the other samples by a gap"),
    if (graded > 0) paste(graded, "graded, with no clear gap")
  )
  paste0(
    "Subtypes: ", if (nrow(table) == 0) "none that chance would not give",
    paste(kinds, collapse = "; "), ".",
    if (isTRUE(G == 1) && distinct > 0) " So the samples do fall into groups, on some of the genes."
  )
}

closing_line <- function(x) {
  calls <- c(if (NROW(x$subtypes) > 0) "subtypes()", if (x$G > 1) "clusterMarkers()")
  if (length(calls) > 0) {
    paste0("More: ", toString(c("plot()", calls, "geneModules()", "mfabiclustReport()")), ".")
  }
}
