# The report's findings about traits and survival, from a table of associations.

# Whether each row only repeats a finding of a subtype that holds its own. It does unless it
# also passes within that holder, among the trait's tests of this kind.
are_inherited <- function(rows) {
  fdr <- stats::ave(rows$pWithin, rows$trait, FUN = function(p) stats::p.adjust(p, "BH"))
  strength <- match(rows$evidence, c("none", "tentative", "clear"))
  keys <- paste(rows$kind, rows$item, rows$trait)
  holder <- match(paste("subtype", rows$within, rows$trait), keys)
  is_own <- !is.na(fdr) & fdr < finding_fdr
  !is.na(holder) & rows$evidence != "none" & strength[holder] >= strength & !is_own
}

survival_finding <- function(outcome, associations, design) {
  rows <- associations[associations$trait == outcome$name, ]
  name <- paste0("Survival (", outcome$name, ")")
  clusters <- rows[rows$kind == "clusters" & rows$evidence == "none", ]
  counted <- which(outcome$known & design$known)
  by_subject <- !is.null(design$subject) && !outcome$within
  if (by_subject) counted <- counted[!duplicated(design$subject[counted])]
  seen <- event_seen(outcome$values)[counted]
  nouns <- c("event", if (by_subject) "subject" else "sample")
  counts <- count_of(c(sum(seen), length(seen)), nouns)
  html_point(if (nrow(rows) == 0) paste(name, "could not be tested.") else verdict(name, rows), c(
    evidence_lines(leading_rows(rows)),
    if (nrow(clusters) > 0) {
      paste0(
        if (clusters$p < finding_fdr) {
          "The clusters differ if theirs is taken as the only test, but not beyond chance among all"
        } else {
          "The clusters show no difference"
        },
        " (", format_p(clusters$p), ", ", format_p(clusters$fdr, "FDR"), ")."
      )
    },
    paste0("This rests on ", paste(counts, collapse = " in "), ".")
  ))
}

# One sentence on all the `rows` of a trait.
verdict <- function(name, rows) {
  if (all(rows$evidence == "none")) {
    kinds <- c(
      clusters = "the clusters", subtype = "any subtype", gradient = "any gradient",
      module = "any module"
    )
    kinds <- list_some(kinds[names(kinds) %in% rows$kind], identity, last = " or ")
    return(paste0(name, " shows no significant association with ", kinds, "."))
  }
  clear <- rows$evidence == "clear"
  rows <- rows[!rows$inherited & rows$evidence == (if (any(clear)) "clear" else "tentative"), ]
  named <- function(kind) {
    own <- unique(rows$item[rows$kind == kind])
    if (length(own) == 1) paste(kind, own) else if (length(own) > 1) count_of(length(own), kind)
  }
  parts <- c(
    if ("clusters" %in% rows$kind) "the clusters",
    unlist(lapply(c("subtype", "gradient", "module"), named))
  )
  paste0(name, if (any(clear)) " goes with " else " may go with ", list_some(parts, identity), ".")
}

# What best bears out a verdict: the clusters and the best subtype for each level, or else a score.
leading_rows <- function(rows, most = 3) {
  rows <- rows[rows$evidence == (if (any(rows$evidence == "clear")) "clear" else "tentative"), ]
  subtypes <- rows[rows$kind == "subtype" & !rows$inherited, ]
  subtypes <- subtypes[order(-association_strength(subtypes)), ]
  subtypes <- utils::head(subtypes[!duplicated(subtypes$level), ], most)
  groups <- rbind(rows[rows$kind == "clusters", ], subtypes)
  if (nrow(groups) > 0) groups else utils::head(rows, 1)
}

evidence_lines <- function(rows) {
  doubt <- ifelse(is.na(rows$caution), "It may be the luck of many tests.", rows$caution)
  timing <- ifelse(startsWith(rows$measure, "hazard"), paste(rows$level, "events, with "), "")
  paste0(
    row_subjects(rows), ": ", timing, rows$detail, " (", format_p(rows$fdr, "FDR"), ").",
    ifelse(rows$evidence == "tentative", paste("", doubt), ""),
    recycle0 = TRUE
  )
}

# Of what a row's `detail` speaks.
row_subjects <- function(rows) {
  ifelse(rows$kind == "clusters", paste("Cluster", rows$cluster), item_titles(rows$kind, rows$item))
}

trait_findings <- function(results, most = 12) {
  rows <- results$associations
  if (is.null(rows)) {
    return(NULL)
  }
  rows <- rows[!rows$trait %in% names(results$outcomes), ]
  found <- unique(rows$trait[rows$evidence == "clear"])
  tentative <- setdiff(rows$trait[rows$evidence == "tentative"], found)
  unrelated <- setdiff(rows$trait, c(found, tentative, adjusted_traits(results$traits)))
  listing <- function(opening, names, details = NULL) {
    if (length(names) > 0) html_point(paste0(opening, list_some(names, identity, 30), "."), details)
  }
  c(
    vapply(utils::head(found, most), function(name) {
      own <- rows[rows$trait == name, ]
      html_point(verdict(quote_name(name), own), evidence_lines(leading_rows(own)))
    }, ""),
    listing("Associations were also found for ", quote_name(found[-seq_len(most)])),
    listing("There is only tentative evidence for ", quote_name(tentative)),
    listing(
      "No association was found for ", quote_name(unrelated),
      "A study of this size can miss a weak one."
    )
  )
}

quote_name <- function(names) paste0("\u201c", names, "\u201d", recycle0 = TRUE)

adjusted_traits <- function(traits) names(Filter(function(trait) trait$adjusted, traits$usable))
