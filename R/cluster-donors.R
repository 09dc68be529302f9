# A sample that lacks an assay borrows it from donors: samples that have it, and are near in the
# assays that both have.
#
# A mean, or a regression on the other assays, would put all such samples at the centre of the
# assay that they lack, where they would form a cluster. A donor's values lie where real samples do.
# Borrowed values serve only to place a sample: markers, modules and subtypes never see them.

# The nearest donor stands in while the clusters are found. All then vote on the sample's place. The
# search for them is exact, among at most this many of an assay's samples.
most_donors <- 2000

# For each assay that some `rows` of `x` lack: those rows, and a matrix of the fit's rows that each
# borrows `from`, the nearest first. `lenders` has the results of `embed_assay()`.
find_donors <- function(x, recipe, lenders, threads) {
  has <- has_assays(x, recipe)
  wanting <- which(rowSums(!has) > 0)
  if (length(wanting) == 0) {
    return(list())
  }
  wanting <- unname(wanting[canonical_order(x[wanting, , drop = FALSE])])
  columns <- assay_columns(recipe)
  scores <- lapply(rlang::set_names(names(lenders)), function(name) {
    view <- assay_view(x[wanting, columns[[name]], drop = FALSE], recipe$assays[[name]])
    scores <- engine_project(view, lenders[[name]]$projection, threads) * lenders[[name]]$scale
    replace(scores, !has[wanting, name], NA)
  })

  lapply(rlang::set_names(names(which(colSums(!has) > 0))), function(name) {
    lacks <- !has[wanting, name]
    pool <- lenders[[name]]$rows
    pool <- pool[evenly_spaced(length(pool), most_donors)]
    assays <- Map(scores, lenders, f = function(scores, lender) {
      lent <- lender$scores[match(pool, lender$rows), , drop = FALSE]
      list(borrowers = scores[lacks, , drop = FALSE], lenders = lent)
    })
    nearest <- engine_donors(assays, donors_per_sample, threads)
    list(rows = wanting[lacks], from = array(pool[nearest], dim(nearest)))
  })
}

# `x` with made-up values wherever a sample lacks an assay.
with_stand_ins <- function(x, recipe, lenders, donors, seed, threads) {
  for (name in names(donors)) {
    lender <- lenders[[name]]
    columns <- assay_columns(recipe)[[name]][recipe$assays[[name]]$compared]
    from <- array(match(donors[[name]]$from, lender$rows), dim(donors[[name]]$from))
    patterns <- lender$scores[, seq_len(lender$patterns), drop = FALSE]
    lent <- x[lender$rows, columns, drop = FALSE]
    x[donors[[name]]$rows, columns] <- engine_stand_ins(lent, patterns, from, seed, threads)
  }
  x
}

# The samples of `x` on the components of the joined assays. There is a matrix for each turn: in the
# first they borrow the `fitted` values of their nearest donor, in the second of the next, and so
# on.
borrowed_components <- function(x, fitted, recipe, lenders, projection, threads) {
  donors <- find_donors(x, recipe, lenders, threads)
  columns <- assay_columns(recipe)
  lapply(seq_len(if (length(donors) > 0) donors_per_sample else 1), function(turn) {
    for (name in names(donors)) {
      own <- columns[[name]]
      x[donors[[name]]$rows, own] <- fitted[donors[[name]]$from[, turn], own]
    }
    view <- recipe_view(scale_assays(x, recipe, lenders), recipe)
    `rownames<-`(engine_project(view, projection, threads), rownames(x))
  })
}

# Each sample's chances of the clusters at `G`, averaged over the `turns` of its donors.
voted_posterior <- function(turns, stage, G) {
  Reduce(`+`, lapply(turns, discriminant_posterior, stage, G)) / length(turns)
}

# `x` with each assay scaled by its weight, as it is when samples are compared.
scale_assays <- function(x, recipe, lenders) {
  columns <- assay_columns(recipe)
  for (name in names(columns)) {
    own <- less_level(x[, columns[[name]], drop = FALSE], recipe$assays[[name]])
    x[, columns[[name]]] <- own * lenders[[name]]$scale
  }
  x
}

# Samples keep their lengths, so that a flat profile of copy numbers is not blown up into a pattern.
assay_view <- function(x, recipe) {
  engine_view(less_level(x, recipe), recipe$compared, recipe$weights)
}
