# The tables of clusters, subtypes, gradients and modules, as lines of text.

# Another G is named if this share of the resamples choose it.
least_rival_support <- 0.1

cluster_lines <- function(x, width) {
  if (x$G == 1) {
    return(character())
  }
  columns <- list(
    Cluster = x$clusters$cluster, Size = format_count(x$clusters$size),
    Stability = two_decimals(x$clusters$stability)
  )
  table_lines(columns, "Markers", x$shown$clusters, width)
}

# `table` is that of subtypes(), and `genes` has each one's names to show.
subtype_lines <- function(table, genes, width) {
  table <- table[table$supported, ]
  if (NROW(table) == 0) {
    return(character())
  }
  columns <- list(
    Subtype = table$subtype, Size = format_count(table$size), Kind = table$kind,
    Stability = two_decimals(table$stability)
  )
  columns$Within <- unless_blank(table$within)
  table_lines(columns, "Genes", genes[table$subtype], width)
}

# A gradient has no members to count.
gradient_lines <- function(table, genes, gradients, width) {
  if (length(gradients) == 0) {
    return(character())
  }
  columns <- list(Gradient = gradients)
  columns$Repeats <- unless_blank(table$repeats[gradients])
  table_lines(columns, "Genes", genes[gradients], width)
}

unless_blank <- function(values) if (!all(is.na(values))) ifelse(is.na(values), "", values)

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
  hubs <- lapply(x$shown$modules, utils::head, most_listed_genes)
  table_lines(columns, "Hubs", lapply(hubs, short_names), width)
}

# A heading and a line for each row: the `columns`, then as many of its `names` as fit.
table_lines <- function(columns, title, names, width) {
  entries <- lapply(Map(c, names(columns), columns), format, justify = "right")
  left <- do.call(paste, c(unname(entries), sep = "  "))
  room <- width - nchar(left[1], "width") - 2
  fitting <- function(names) toString(names[cumsum(nchar(names, "width") + 2) <= room + 2])
  right <- vapply(names, fitting, "")
  if (any(grepl(lower_mark, right, fixed = TRUE))) title <- paste0(title, ", (-) if lower")
  trimws(paste(left, c(title, right), sep = "  "), "right")
}

# Cuts the named `tables` to `room` lines together. They share the room by their `claims`, and what
# one does not need goes to the others. Each keeps its heading and its first row.
cut_tables <- function(tables, room, claims) {
  wanted <- lengths(tables)
  shares <- pmin(wanted, 3)
  while (sum(shares) < room && any(shares < wanted)) {
    neediest <- which.min(ifelse(shares < wanted, shares / claims, Inf))
    shares[neediest] <- shares[neediest] + 1
  }
  Map(tables, shares, names(tables), f = function(lines, share, noun) {
    if (length(lines) <= share) {
      return(lines)
    }
    more <- sprintf("and %d more %s: see summary(all = TRUE)", length(lines) - share + 1, noun)
    c(lines[seq_len(share - 1)], more)
  })
}

# The summary's table of `fit$assays`, or no lines for a fit of one assay.
assay_lines <- function(assays) {
  if (is.null(assays)) {
    return(character())
  }
  columns <- list(
    Samples = format_count(assays$samples), Variables = format_count(assays$variables),
    Weight = two_decimals(assays$weight), Share = format_share(assays$share),
    `Agreement alone` = two_decimals(assays$agreement)
  )
  cells <- lapply(Map(c, names(columns), columns), format, justify = "right")
  names <- format(c("Assay", short_names(assays$assay)))
  trimws(do.call(paste, c(list(names), unname(cells), sep = "  ")), "right")
}

# The lines of the `parts` that have any, with a blank line between.
paragraph_lines <- function(parts) {
  unlist(lapply(Filter(length, parts), function(lines) c("", lines)), use.names = FALSE)[-1]
}

screen_width <- function() clamp(getOption("width"), 60, 80)

# Nothing without a `table`, where subtypes were not looked for.
subtypes_sentence <- function(table, G = NULL) {
  if (is.null(table)) {
    return(NULL)
  }
  if (nrow(table) == 0) {
    return("Subtypes: none that chance would not give.")
  }
  supported <- sum(table$supported)
  distinct <- sum(table$supported & table$kind == "distinct")
  paste(collapse = " ", c(
    if (supported == 0) {
      "Subtypes: none is supported. The search found only gradients: genes that rise and fall
       together, with no border between samples."
    } else {
      gaps <- if (distinct == 0) "none" else if (distinct == supported) "each" else distinct
      paste0(
        "Subtypes: ", supported, " supported, ", if (supported > 1) paste0(gaps, " "),
        if (supported == 1 && distinct == 0) "not ", "parted from the other samples by a gap."
      )
    },
    if (isTRUE(G == 1) && supported > 0) {
      "So the samples do fall into groups, on some of the genes."
    },
    unjudged_sentence(table)
  ))
}

unjudged_sentence <- function(table) {
  if (anyNA(table$sharpness) && !all(table$supported)) {
    "This fit is from an earlier release, so only a gap counts: fit again to judge the rest."
  }
}

# How often resamples choose the fit's `G`, and its chief rival.
support_sentence <- function(support, G) {
  if (length(support) < 2) {
    return(NULL)
  }
  others <- support[names(support) != G]
  rivals <- others[others >= least_rival_support]
  rivals <- utils::head(rivals[order(-rivals)], 2)
  shares <- c(support[as.character(G)], rivals)
  paste0(
    "Resamples choose ",
    list_some(paste("G =", names(shares), "in", format_share(shares)), identity), " of cases."
  )
}

# The model of a result of mfabiclustAuto(), and what part it had in the answer.
model_sentences <- function(fit) {
  is_capped <- max(fit$q) == most_groups(length(fit$recipe$compared))
  c(
    paste0(describe_candidate(fit), if (!fit$converged) " (not converged)", "."),
    if (holds_rows(fit)) {
      paste0(
        "It groups the genes", if (is_capped) ", and q is only the most that was tried",
        ". The samples were clustered by separation, not by the likelihood."
      )
    }
  )
}
