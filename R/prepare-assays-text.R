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
