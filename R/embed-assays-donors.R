# A sample that lacks an assay borrows it from a donor: a sample that has it, and is near in the
# assays that both have.
#
# A mean, or a regression on the other assays, would put all such samples at the centre of the
# assay that they lack, where they would form a cluster. A donor's values lie where real samples do.
# Borrowed values serve only to place a sample: markers, modules and subtypes never see them.

# The nearest donor stands in while the clusters are found. All of them then vote on its place.
donors_per_sample <- 5

# The search is exact, among at most this many of an assay's samples.
most_donors <- 2000

# For each assay: the `rows` of `x` that lack it, and a matrix with the rows of the fit that they
# borrow `from`, the nearest first. `lenders` has the results of `embed_assay()`.
find_donors <- function(x, recipe, lenders, threads) {
  has <- has_assays(x, recipe)
  wanting <- which(rowSums(!has) > 0)
  if (length(wanting) == 0) {
    return(list())
  }
  scores <- Map(function(own, columns, lender, scale) {
    scale * engine_project(assay_view(x, own, columns, wanting), lender$projection, threads)
  }, recipe$assays, assay_columns(recipe), lenders, recipe$assay_scales)

  lapply(rlang::set_names(names(lenders)), function(name) {
    lacks <- !has[wanting, name]
    pool <- lenders[[name]]$rows
    pool <- pool[evenly_spaced(length(pool), most_donors)]
    distances <- matrix(0, sum(lacks), length(pool))
    for (other in names(lenders)) {
      y <- lenders[[other]]$scores[match(pool, lenders[[other]]$rows), , drop = FALSE]
      norms <- rowSums(y^2)
      norms[is.na(norms)] <- sum(colMeans(lenders[[other]]$scores^2))
      y[is.na(y)] <- 0
      distances <- distances + has[wanting[lacks], other] *
        (rep(norms, each = sum(lacks)) - 2 * tcrossprod(scores[[other]][lacks, , drop = FALSE], y))
    }
    nearest <- vapply(seq_len(sum(lacks)), function(i) pool[order(distances[i, ])[1:5]], 1:5)
    list(rows = unname(wanting[lacks]), from = t(nearest))
  })
}

# The rows of `x` that have a donor.
borrowing_rows <- function(donors) sort(unique(unlist(lapply(donors, `[[`, "rows"), FALSE, FALSE)))

# `x` as samples are compared: each assay has its scale, and where a sample lacks it, the `fitted`
# values of the donor whose `turn` it is.
complete_assays <- function(x, fitted, recipe, donors, turn) {
  columns <- assay_columns(recipe)
  for (name in names(donors)) {
    x[donors[[name]]$rows, columns[[name]]] <- fitted[donors[[name]]$from[, turn], columns[[name]]]
  }
  x * rep(rep(unname(recipe$assay_scales), lengths(columns)), each = nrow(x))
}

# For each turn of the donors, the joint components of some `rows` of `x`.
borrowed_components <- function(x, rows, fitted, recipe, donors, projection) {
  turns <- seq_len(if (length(donors) > 0) donors_per_sample else 1)
  lapply(turns, function(turn) {
    whole <- complete_assays(x, fitted, recipe, donors, turn)
    `rownames<-`(engine_project(recipe_view(whole, recipe, rows), projection), rownames(x)[rows])
  })
}

# Each sample's chances of the clusters at `G`, averaged over the `turns` of its donors.
voted_posterior <- function(turns, stage, G) {
  Reduce(`+`, lapply(turns, discriminant_posterior, stage, G)) / length(turns)
}
