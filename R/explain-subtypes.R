#' Subtypes that nest and overlap
#'
#' Classes nest and cross, and a partition shows only one division of them. A subtype is a
#' bicluster: some samples, and the genes that set them apart from all the others. A sample may be
#' in several subtypes, or in none. [mfabiclustAuto()] finds them for wide data, and this lists
#' them.
#'
#' @section How they are found:
#' The search covers the 5,000 most variable genes. Its candidates are the clusters at every `G`,
#' and the sets on which a few correlated genes and the samples settle when they choose each other
#' in turn. A candidate must beat what the same search finds once each gene is shuffled. It then
#' gets a linear rule on about 50 genes, which defines its members, here and in [predict()].
#'
#' The list has up to 20 subtypes, or 30 if more are distinct. Each is the one that explains most of
#' what those before it leave unexplained, but every other place goes to one that is distinct or
#' nearly so. No two memberships correlate by 0.9 or more, and none has a stability below a third.
#' A graded one must have three genes that no distinct one explains.
#' The members are the smaller side of a split or, where the sides are about equal, the side on
#' which the genes are up.
#'
#' @section How far to trust one:
#' A *distinct* subtype is parted from the other samples by a valley, even when each sample is
#' scored on genes that the others chose. A *graded* one has real genes, but its border is a cut
#' through a continuum, or there are too few samples to show otherwise: prefer its score to its
#' membership. Distinct does not mean biological: a batch, or the replicates of one sample, are
#' distinct too. See [traitAssociations()] for what each goes with.
#'
#' @section Limits:
#' A subtype needs three genes, and three samples or 1 in 200 of those searched. Of more than 2,000
#' samples, about 2,000 are searched, with 25 from even the smallest cluster, on about 1,500 genes.
#' All samples are then scored, but `difference` and `auc` are of those searched.
#'
#' @param fit A result of [mfabiclustAuto()] on wide data.
#' @return A list of class `mfabiclustSubtypes`, with the subtypes best first. It has none if
#'   nothing beats chance. \describe{
#'   \item{`samples`}{A logical matrix of samples by subtypes.}
#'   \item{`scores`}{A numeric one: about 0 for a usual sample outside the subtype, and 1 for a
#'     usual member. A sample that lacks all of a subtype's best genes has `NA`, and is not a
#'     member.}
#'   \item{`genes`}{A data frame with each `subtype`'s genes, up and down: the `name`; the `index`
#'     in the input; the members' mean less the others' as `difference`, in prepared values; the
#'     chance that a member lies above another sample as `auc`; and the `rank`. They are the genes
#'     that have two thirds of the third best's correlation with membership, up to 500. They were
#'     chosen to differ, so they have no p-values.}
#'   \item{`table`}{A data frame with each `subtype`'s `size`; its number of `genes`; its `kind`,
#'     `"distinct"` or `"graded"`; its `stability`; `within`, the smallest larger subtype that holds
#'     nine tenths of it, or `NA`; and the `threshold` that a member's score exceeds. The stability
#'     is the Jaccard index of the members and of those that are called members when the genes and
#'     the rule are learnt afresh without them, a third of the samples at a time.}
#'   }
#' @seealso [plot.mfabiclustAuto()], [predict.mfabiclustAuto()], [tidy.mfabiclust()],
#'   [addBiclusters()].
#' @examplesIf requireNamespace("ALL", quietly = TRUE)
#' data(ALL, package = "ALL")
#' set.seed(1)
#' found <- subtypes(mfabiclustAuto(ALL))
#' found
#' table(found$samples[, 1], lineage = substr(ALL$BT, 1, 1))
#' @export
subtypes <- function(fit) {
  fit <- check_fit(fit)
  check_has_subtypes(fit, rlang::current_env())
  fit_subtypes(fit)
}

# As subtypes(), but a fit that was not searched simply has none.
fit_subtypes <- function(fit) {
  stored <- fit[["stage"]]$subtypes %||% no_subtypes(fitted_names(fit, "rows"), fit$n)
  index <- stored$genes$index
  genes <- data.frame(
    stored$genes["subtype"],
    name = variable_ids(fit, index) %||% as.character(index), stored$genes[-1]
  )
  found <- list(
    samples = subtype_members(stored$scores, stored$table$threshold), scores = stored$scores,
    genes = genes, table = stored$table
  )
  best <- genes[genes$rank <= most_listed_genes, ]
  shown <- split(signed_names(display_names(fit, best$index), best$difference < 0), best$subtype)
  structure(found, class = "mfabiclustSubtypes", shown = shown)
}

no_subtypes <- function(names, n) {
  scores <- matrix(0, n, 0, dimnames = list(names, NULL))
  genes <- subtype_genes(list(), index = integer())
  list(table = subtype_table(list(), scores), genes = genes, scores = scores)
}

check_has_subtypes <- function(fit, call) {
  if (!is.null(fit[["stage"]]$subtypes)) {
    return(invisible())
  }
  problem <- if (!is_auto(fit)) {
    c(
      "Subtypes are found by {.fn mfabiclustAuto}, but {.arg fit} is from {.fn mfabiclust}.",
      i = "For this model's own blocks of rows and variables, see {.fn biclusters}."
    )
  } else if (!holds_rows(fit)) {
    c(
      "Subtypes are found in wide data, but {.arg fit} is of a table of measurements.",
      i = "See {.fn biclusters} and {.fn clusterMarkers}, or fit again with
           {.code shape = \"dense\"}."
    )
  } else {
    c(
      "{.arg fit} was saved by a release of {.pkg mfabiclust} that did not look for subtypes.",
      i = "Run {.fn mfabiclustAuto} again on the raw data or, failing that, on {.code fit$data}."
    )
  }
  abort(problem, "subtypes", call)
}

most_listed_genes <- 10
