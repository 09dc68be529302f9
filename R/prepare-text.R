# A recipe in words.

# The line between a table and a wide matrix is a convention, so data within this many variables of
# it is told of the other reading.
near_widest_table <- 10

#' @export
format.mfabiclustRecipe <- function(x, brief = FALSE, ...) {
  if (!is.null(x[["assays"]])) return(format_assays(x, brief))
  steps <- c(
    list(found_step(x), undo_step(x), log_step(x), absent_step(x)),
    if (x$centre) list(c("samples centred", "Each sample was centred on its mean.")),
    list(adjust_step(x), feature_step(x), if (!brief) comparison_step(x))
  )
  vapply(Filter(Negate(is.null), steps), `[[`, "", if (brief) 1 else 2)
}

#' @export
print.mfabiclustRecipe <- function(x, ...) {
  writeLines(strwrap(format(x), exdent = 2))
  invisible(x)
}

# What the values were taken for as they came, or NULL if nothing was guessed.
kind_name <- function(recipe) {
  if (!is.null(recipe$found)) value_kinds()[[recipe$undone$kind %||% recipe$found]]$name
}

# A saved recipe may name no ranking.
ranking_name <- function(recipe) {
  ranking <- recipe$ranking %||% if (recipe$transform == "counts") "excess" else "variance"
  gene_rankings()[[ranking]]$name
}

# Each step is a phrase and a sentence.

found_step <- function(recipe) {
  found <- kind_name(recipe)
  c(
    if (length(found) > 0) found else "values as given",
    paste0(
      "The data", if (!is.null(recipe$assay)) paste0(" (assay ", describe_value(recipe$assay), ")"),
      " had ", format_count(recipe$input[1]), " samples and ", format_count(recipe$input[2]),
      if (recipe$input[2] == 1) " variable" else " variables",
      if (recipe$missing > 0) paste0(", with ", format_count(recipe$missing), " missing cells"),
      if (length(found) > 0) paste(", and was taken for", found),
      if (recipe$shape == "sparse") ", many of them zero", ".", near_table(recipe)
    )
  )
}

near_table <- function(recipe) {
  if (abs(recipe$input[2] - widest_table) <= near_widest_table) {
    other <- c(table = 'genes, by shape = "dense"', wide = 'a table, by shape = "table"')
    paste0(" With this many variables it could also be read as ", other[[recipe$kind]], ".")
  }
}

undo_step <- function(recipe) {
  undone <- recipe$undone
  if (!is.null(undone)) {
    sentence <- value_kinds()[[undone$kind]]$step(undone$constants)
    c(paste("read as", kind_name(recipe["found"])), sentence)
  }
}

log_step <- function(recipe) {
  rounded <- function(value) format_count(signif(value, 3))
  unit <- recipe$unit %||% 1
  if (recipe$transform == "counts") {
    c(
      "scaled by library size and logged",
      paste0(
        "Each sample was scaled to the median total of ", rounded(recipe$depth * unit),
        sizing_method(recipe), ", and log2(1 + x", if (unit != 1) paste(" /", signif(unit, 3)),
        ") was taken."
      )
    )
  } else if (!is.null(recipe$floor)) {
    floor <- rounded(recipe$floor)
    c("logged", paste0("Values were raised to at least ", floor, ", and log2(x) was taken."))
  } else if (recipe$transform == "log") {
    c("logged", "Values were replaced by log2(1 + x).")
  }
}

sizing_method <- function(recipe) {
  if (!is.null(recipe$size_per_factor)) {
    " by the data's own size factors"
  } else if (!is.null(recipe$anchors)) {
    " by its median ratio to the average sample"
  } else if (!is.null(recipe$size_weights)) {
    ", with less weight on the largest variables"
  }
}

absent_step <- function(recipe) {
  if (!is.null(recipe$absent)) {
    c("undetected values filled in", paste(
      "In", count_of(length(recipe$absent$index), "variable"), "missing in whole groups of",
      "samples, a gap was set four typical standard deviations below the variable's mean."
    ))
  }
}

adjust_step <- function(recipe) {
  if (is.null(recipe$terms)) {
    return(NULL)
  }
  names <- names(recipe$terms)
  names[names == "adjust"] <- "the given covariate"
  levels <- lengths(lapply(recipe$terms, `[[`, "levels"))
  kinds <- paste0(names, " (", ifelse(levels > 0, paste(levels, "groups"), "linear"), ")")
  removed <- paste("The effects of", list_some(kinds, identity), "were removed by least squares.")
  # A saved recipe may also hold the `splits` that fits now keep beside it.
  further <- c(within_clusters_sentence(recipe), splits_sentence(recipe$batches$splits))
  c(
    paste("adjusted for", list_some(names, identity, most = 3)),
    paste(c(removed, further), collapse = " ")
  )
}

splits_sentence <- function(splits) {
  if (!is.null(splits)) {
    paste0(
      "The components leave out ", count_of(splits, "direction"),
      " in which the batches still split a type."
    )
  }
}

within_clusters_sentence <- function(recipe) {
  if (!is.null(recipe$batches$clusters)) {
    paste(
      "The batches differed in composition, so their effects were then estimated within",
      recipe$batches$clusters, "provisional clusters, from a mixture with a shift for each batch."
    )
  }
}

feature_step <- function(recipe) {
  count <- format_count(length(recipe$features))
  all <- length(recipe$features) == recipe$input[2]
  how <- if (recipe$standardise) "standardised" else "centred"
  which <- if (all) {
    "All variables were"
  } else if (recipe$named) {
    paste("The", count, "named variables were kept and")
  } else {
    paste("The", count, "variables of highest", ranking_name(recipe), "were kept and")
  }
  c(
    if (all) paste("variables", how) else paste(count, "of", format_count(recipe$input[2]), "kept"),
    paste0(which, " ", how, ".")
  )
}

comparison_step <- function(recipe) {
  if (!has_genes(recipe)) {
    return(NULL)
  }
  if (!is.null(recipe$embedded)) {
    return(c(NA, paste("Samples were compared on the", recipe$embedded, "given coordinates.")))
  }
  # A saved fit may have had its genes `reranked` by their shared variance.
  is_shared <- isTRUE(recipe$reranked) || identical(recipe$ranking, "shared")
  by <- if (is_shared) "shared variance" else "variance"
  c(NA, paste0(
    "Samples were compared by ", views[[recipe$view]]$metric,
    if (any(recipe$weights != 1)) paste(", with most weight on the variables of highest", by), "."
  ))
}

# The recipe of several assays in words: that of each, and then how they were joined.

format_assays <- function(recipe, brief) {
  names <- names(recipe$assays)
  if (brief) {
    kinds <- vapply(recipe$assays, function(own) format(own, brief = TRUE)[1], "")
    each <- list_some(paste0(names, " (", kinds, ")"), identity)
    return(c(paste(each, "each prepared on its own", sep = ", "), adjust_step(recipe)[1], "joined"))
  }
  own_steps <- function(own) {
    # The number of a container's only layer would read as that of another assay.
    if (is.numeric(own[["assay"]])) own$assay <- NULL
    steps <- format(own)
    paste(setdiff(steps, comparison_step(own)), collapse = " ")
  }
  c(
    paste0(
      "The data had ", count_of(length(names), "assay"), " on ",
      count_of(recipe$input[1], "sample"), ", and each assay was prepared on its own."
    ),
    in_assay(names, vapply(recipe$assays, own_steps, "", USE.NAMES = FALSE)),
    if (is.null(recipe$embedded)) c(weight_step(recipe), donor_step(recipe)),
    comparison_step(recipe)[2]
  )
}

weight_step <- function(recipe) {
  lowered <- recipe$assay_weights[recipe$assay_weights < 1]
  paste0(
    "The assays were joined with equal weight, by scaling each one's first principal component to ",
    "unit variance",
    if (length(lowered) > 0) {
      weights <- paste0(quote_text(names(lowered)), " (", signif(lowered, 2), ")")
      paste0(
        ", but with less for ", list_some(weights, identity),
        ", which showed little more than noise does or covered few samples"
      )
    },
    "."
  )
}

donor_step <- function(recipe) {
  if (isTRUE(recipe$incomplete > 0)) {
    paste0(
      "An assay was lacking in ", count_of(recipe$incomplete, "sample"), ". Such a sample was ",
      "placed by the assays that it has, through the ", donors_per_sample, " samples most like it."
    )
  }
}
