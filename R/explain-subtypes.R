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
#' The list has up to 20 subtypes, or 30 if more have a gap. They are picked in turn for what they
#' explain beyond those before, but every other pick is one with a gap or nearly so. No two
#' memberships correlate by 0.9 or more, and none has a stability below a third. One without a gap
#' must have three genes that none with a gap explains.
#' The members are the smaller side of a split or, where the sides are about equal, the side on
#' which the genes are up.
#'
#' @section Which are findings:
#' Any genes that correlate can be cut into high and low samples, so the list is long even for one
#' Gaussian population. Only the *supported* subtypes are findings, and they come first. Each sample
#' is scored on genes that the other samples chose, and a subtype's `sharpness` is the evidence that
#' these scores fall into two groups. A supported subtype has a sharpness of at least 10, which few
#' Gaussian populations reach with any split, and a stability of at least a half. And it is not
#' another's finding over again: of those whose scores correlate by 0.7, or whose members by 0.8
#' either way, the one that explains most of its genes is kept, and the rest `repeats` it.
#'
#' A *distinct* subtype is sharp, and also parted from the other samples by a gap. It is always
#' supported. A supported one that is *graded* shows no gap: its border is less sure, and it may be
#' the long tail of a skewed score. An unsupported one is a *gradient*: use its score, and not its
#' members. Printing shows a few that differ from the supported subtypes and from each other.
#'
#' The verdict allows for samples that are not independent, being near copies or adjusted within
#' small groups. Supported does not mean biological: a batch is supported too. See
#' [traitAssociations()] for what each goes with. In a fit saved before there was a verdict, the
#' distinct subtypes count as supported, and all keep their numbers.
#'
#' @section Limits:
#' A subtype needs three genes, and three samples or 1 in 200 of those searched. Of more than 2,000
#' samples, about 2,000 are searched, with 25 from even the smallest cluster, on about 1,500 genes.
#' All samples are then scored, but `difference` and `auc` are of those searched.
#'
#' @param fit A result of [mfabiclustAuto()] on wide data.
#' @return A list of class `mfabiclustSubtypes`, with the supported subtypes first. It has none
#'   if nothing beats chance. \describe{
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
#'     `"distinct"` or `"graded"`; its `stability`; `within`, the smallest larger supported
#'     subtype that holds nine tenths of it, or `NA`; the `threshold` that a member's score exceeds;
#'     whether it is `supported`; its `sharpness`, a log-likelihood ratio or minus the log of a
#'     p-value, whichever is more; and the supported subtype that it `repeats`, or `NA`. The
#'     stability is the Jaccard index of the members and of those that are called members when
#'     the genes and the rule are learnt afresh without them, a third of the samples at a time.}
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
    genes = genes, table = judged_table(stored)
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
