#' The codes of the models
#'
#' A code has four letters, `C` for constrained and `U` for unconstrained:
#'
#' | letter | `C` means |
#' | --- | --- |
#' | 1 | All row clusters have the same groups and loadings. |
#' | 2 | All row clusters have the same factor variances, T. `I` fixes T at the identity. |
#' | 3 | All row clusters have the same noise variances, D. |
#' | 4 | All variables have the same noise variance. |
#'
#' The number of groups can differ between row clusters only in the four `UU**` models.
#'
#' @param family `"tu"` for Tu and Subedi's 16 models, `"wong"` for the eight with T = I, or
#'   `"martella"` for four of those.
#' @return The four-letter codes, which results always use. Wong's three-letter and Martella's
#'   two-letter names are the vector's names; `modelNames` takes either form, in any case.
#' @examples
#' mfabiclustModelNames()
#' mfabiclustModelNames("wong")
#' @export
mfabiclustModelNames <- function(family = c("tu", "wong", "martella")) {
  both <- c("U", "C")
  codes <- function(factor, shape) {
    do.call(paste0, rev(expand.grid(shape, both, factor, both, stringsAsFactors = FALSE)))
  }
  switch(match_choice(family, c("tu", "wong", "martella")),
    tu = codes(both, both),
    wong = rlang::set_names(codes("I", both), function(code) sub("I", "", code)),
    martella = rlang::set_names(codes("I", "U"), function(code) sub("I(.)U", "\\1", code))
  )
}

check_model_names <- function(names, call, arg = "modelNames") {
  if (is.null(names)) {
    return(mfabiclustModelNames())
  }
  aliases <- c(mfabiclustModelNames("wong"), mfabiclustModelNames("martella"))
  known <- c(rlang::set_names(c(mfabiclustModelNames(), unname(aliases))), aliases)
  codes <- if (is.character(names)) known[toupper(clean_text(names))]
  if (length(codes) == 0 || anyNA(codes)) {
    abort(
      c(
        "{.arg {arg}} must hold codes such as {.val UUCU},
         not {describe_value(if (anyNA(codes)) names[is.na(codes)][[1]] else names)}.",
        i = "See {.fn mfabiclustModelNames}."
      ),
      "argument", call
    )
  }
  unique(unname(codes))
}

allows_unequal_q <- function(codes) startsWith(codes, "UU")

# Whether one numbering of the groups must serve all row clusters.
ties_groups <- function(code) grepl("^(C|.C)", code)

describe_model <- function(code) {
  letter <- strsplit(code, "")[[1]]
  words <- c(U = "separate", C = "shared", I = "unit")[letter]
  paste0(
    words[1], " groups, ", words[2], " factor variances, ", words[3],
    if (letter[4] == "C") " isotropic", " noise"
  )
}

# `candidate` is a fit, or a row of `fits`.
describe_candidate <- function(candidate) {
  q <- unlist(candidate$q)
  paste(collapse = ", ", c(
    candidate$modelName, if (!is.null(candidate[["G"]])) paste("G =", candidate$G),
    if (all(q == q[1])) paste("q =", q[1]) else paste0("q = (", toString(q), ")"),
    if (candidate$loadings != "binary") paste(candidate$loadings, "loadings"),
    if (candidate$factors != "independent") paste(candidate$factors, "factors"),
    if (identical(candidate[["tails"]], "t")) "t tails"
  ))
}

# The arguments of which several values may be tried, beside the code, G and q.
option_fields <- c("loadings", "factors", "tails")
candidate_fields <- c("modelName", "G", option_fields)
