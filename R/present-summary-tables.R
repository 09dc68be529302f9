# The tables of clusters, subtypes and modules, as lines of text.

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

leading_subtype_lines <- function(x, width) {
  if (NROW(x$subtypes) == 0) {
    return(character())
  }
  leading <- order(x$subtypes$kind != "distinct")
  subtype_lines(x$subtypes[leading, ], x$shown$subtypes[leading], width)
}

subtype_lines <- function(table, genes, width) {
  columns <- list(
    Subtype = table$subtype, Size = format_count(table$size), Kind = table$kind,
    Stability = two_decimals(table$stability)
  )
  if (!all(is.na(table$within))) columns$Within <- ifelse(is.na(table$within), "", table$within)
  table_lines(columns, "Genes", genes, width)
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

# Cuts the named `tables` to `room` lines together, and each to its `most`. They share the room
# equally, and what one does not need goes to the others. Each keeps its heading and its first row.
cut_tables <- function(tables, room, most) {
  wanted <- pmin(lengths(tables), most)
  shares <- pmin(wanted, 3)
  while (sum(shares) < room && any(shares < wanted)) {
    neediest <- which.min(ifelse(shares < wanted, shares, Inf))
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

screen_width <- function() clamp(getOption("width"), 60, 80)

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
