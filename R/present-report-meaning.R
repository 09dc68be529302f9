# The report's sections on subtypes, traits, survival and gene sets.

report_subtypes <- function(fit, results) {
  found <- results$subtypes
  table <- found$table[found$table$supported, ]
  gradients <- leading_gradients(found)
  c(
    html_text(if (nrow(table) > 0) "Subtypes" else "Gradients", "h2"),
    if (nrow(table) > 0) {
      c(
        html_text(
          "A subtype is a set of samples and the variables that set them apart. It is distinct if a
           gap parts it from the other samples, and graded if its border is sharp but has no gap.
           Its stability, from 0 to 1, says how well it comes back in resamples. Arrows show whether
           a variable is higher or lower in it."
        ),
        html_table(c(
          list(Subtype = table$subtype, Samples = table$size, Kind = table$kind),
          list(Stability = table$stability),
          if (!all(is.na(table$within))) list(Within = table$within),
          meaning_columns(fit, results, "subtype", table$subtype)
        ))
      )
    },
    if (length(gradients) > 0) {
      c(
        html_text(
          "A gradient is no group of samples. Each sample has a score on it, and arrows show whether
           a variable rises or falls with that score."
        ),
        html_table(c(
          list(Gradient = gradients), meaning_columns(fit, results, "gradient", gradients)
        ))
      )
    }
  )
}

# For these entries of subtypes(), their three best variables and their two clearest traits.
meaning_columns <- function(fit, results, kind, numbers) {
  genes <- results$subtypes$genes
  genes <- genes[genes$rank <= 3, ]
  arrows <- ifelse(genes$difference > 0, "\u00a0\u2191", "\u00a0\u2193")
  leaders <- split(paste0(display_names(fit, genes$index), arrows), factor(genes$subtype, numbers))
  rows <- results$associations
  if (is.null(rows)) {
    return(list("Marked by" = leaders))
  }
  rows <- rows[rows$kind == kind & rows$evidence == "clear" & !rows$inherited, ]
  texts <- split(paste0(rows$trait, ": ", rows$level, recycle0 = TRUE), factor(rows$item, numbers))
  traits <- vapply(texts, function(text) paste(utils::head(text, 2), collapse = "; "), "")
  list("Marked by" = leaders, "Goes with" = traits)
}

report_trait_text <- function(results) {
  set_aside <- results$traits$set_aside
  c(
    html_text("Traits", "h2"),
    html_text(
      "Each trait was tested against the clusters and each subtype, gradient and module, in the
       samples for which it is known. A coloured cell names what that row goes with."
    ),
    if (length(results$traits$notes) > 0) html_list(escape_html(results$traits$notes)),
    if (nrow(set_aside) > 0) {
      html_text(paste0("Not tested: ", paste(set_aside_lines(set_aside), collapse = "; "), "."))
    }
  )
}

report_trait_tables <- function(fit, results, most = 300) {
  rows <- results$associations
  found <- utils::head(rows[rows$evidence != "none" & !rows$inherited, ], most)
  known <- vapply(results$traits$usable, function(trait) sum(trait$known), 0L)
  c(
    if (nrow(found) > 0) association_html(found, "The findings, the clearest first"),
    association_html(rows[!duplicated(rows$trait), ], "Each trait's best result, a finding or not"),
    if (any(known < fit$n)) {
      short <- known[known < fit$n]
      html_table(
        list(Trait = names(short), Known = short, Missing = fit$n - short), "Missing values"
      )
    }
  )
}

association_html <- function(rows, fold) {
  nested <- sprintf("Within subtype %d, %s. ", rows$within, format_p(rows$pWithin))
  nested[is.na(rows$pWithin)] <- ""
  result <- paste0(row_subjects(rows), ": ", rows$detail, ". ", nested, recycle0 = TRUE)
  html_table(list(
    Trait = rows$trait, Result = paste0(result, replace(rows$caution, is.na(rows$caution), "")),
    Test = rows$test, n = rows$n, p = format_p(rows$p, NULL), FDR = format_p(rows$fdr, NULL),
    Evidence = rows$evidence
  ), fold)
}

report_survival <- function(results) {
  design <- results$traits$design
  rows <- results$associations
  c(
    html_text("Survival", "h2"),
    html_text(paste(
      "Each curve is the share of samples still free of the event, and a cross marks where one's
       follow-up ended. A hazard ratio above 1 means earlier events.",
      if (length(design$covariates) == 0) {
        "It allows for no other trait, such as age or stage."
      } else {
        covariates <- list_some(names(design$covariates), quote_name)
        paste0("Unlike the curves, it allows for ", covariates, ".")
      }
    )),
    unlist(lapply(results$outcomes, function(outcome) {
      c(
        html_list(survival_finding(outcome, rows, design)),
        association_html(rows[rows$trait == outcome$name, ], "Every test, with its hazard ratio")
      )
    }))
  )
}

report_gene_sets <- function(results, each = 3) {
  rows <- results$enrichment
  unmatched <- setdiff(results$set_names, rows$set)
  found <- rows[rows$fdr < finding_fdr, ]
  titles <- item_titles(found$kind, found$item)
  best <- which(occurrence(titles) <= each)
  kinds <- match(found$kind[best], c("cluster", "subtype", "gradient", "module"))
  best <- best[order(kinds, nchar(titles[best]), titles[best])]
  c(
    html_text("Gene sets", "h2"),
    html_text(paste(
      "Each set was compared with each cluster's markers and the genes of each subtype, gradient and
       module, among the genes that could have been chosen.",
      if (length(unmatched) > 0) {
        paste0("Not tested, for want of a matching gene: ", list_some(unmatched, quote_name), ".")
      },
      if (length(best) == 0) "None is enriched." else paste("Up to", each, "are shown for each.")
    )),
    if (length(best) > 0) {
      html_table(list(
        In = titles[best], Set = found$set[best], Shared = found$overlap[best],
        Expected = found$expected[best], FDR = format_p(found$fdr[best], NULL),
        "Such as" = lapply(strsplit(found$genes[best], ", ", fixed = TRUE), utils::head, 4)
      ))
    }
  )
}
