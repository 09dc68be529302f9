# The third stage for several assays: each is scaled to a fair weight, what a sample lacks is lent
# by samples like it, and the whole is embedded as one wide matrix.

# The embedding also has each assay's own components as the `lenders`, and the `donors`.
embed_assays <- function(prepared, settings, call) {
  x <- prepared$problem$data
  recipe <- prepared$recipe
  has <- has_assays(x, recipe)
  lenders <- lapply(rlang::set_names(colnames(has)), function(name) {
    embed_assay(prepared, name, has[, name], settings, call)
  })
  prepared$recipe$assay_weights <- vapply(lenders, `[[`, 0, "weight")
  prepared$recipe$incomplete <- sum(rowSums(!has) > 0)

  donors <- find_donors(x, recipe, lenders, settings$threads)
  embedding <- if (is.null(prepared$coordinates)) {
    embed_joined(prepared, has, lenders, donors, settings, call)
  } else {
    embed_given(prepared, settings, call)
  }
  replace(embedding, c("method", "lenders", "donors"), list("assays", lenders, donors))
}

embed_joined <- function(prepared, has, lenders, donors, settings, call) {
  seed <- draw_seed()
  x <- scale_assays(prepared$problem$data, prepared$recipe, lenders)
  whole <- prepared
  whole$problem$data <- with_stand_ins(x, prepared$recipe, lenders, donors, seed, settings$threads)
  embedding <- embed_genes(whole, seed, settings, call)
  if (length(donors) > 0) {
    embedding$evidence <- embed_genes(measured_part(whole, has), seed, settings, call)$evidence
  }
  replace(embedding, "prepared", list(prepared))
}

# A borrower lies a little nearer to its donor than chance would put it, so whether there are any
# clusters is judged on measured values alone: on the samples that have every assay or, if those are
# fewer than half, every assay but the rarest.
measured_part <- function(prepared, has) {
  recipe <- prepared$recipe
  kept <- colnames(has)[order(-colSums(has), colnames(has))]
  is_complete <- function() rowSums(!has[, kept, drop = FALSE]) == 0
  while (length(kept) > 1 && mean(is_complete()) < 0.5) kept <- utils::head(kept, -1)
  is_kept <- recipe$compared %in% unlist(assay_columns(recipe)[kept])
  prepared$recipe$compared <- recipe$compared[is_kept]
  prepared$recipe$weights <- recipe$weights[is_kept]
  x <- prepared$problem$data[is_complete(), , drop = FALSE]
  prepared$problem$data <- less_by_column(x, colMeans(x, na.rm = TRUE))
  prepared
}

# `x` as samples are compared.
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

# The components of one assay, of which so many are `patterns` that stand above noise. They have a
# `projection`, and the `scores` of the `rows` that have the assay, in an order that does not depend
# on how they came. The `scale`, which the scores include, gives the first component the standard
# deviation `weight`, whatever the assay's width and units.
embed_assay <- function(prepared, name, has, settings, call) {
  recipe <- prepared$recipe$assays[[name]]
  x <- prepared$problem$data[has, assay_columns(prepared$recipe)[[name]], drop = FALSE]
  order <- canonical_order(x)
  view <- assay_view(x[order, , drop = FALSE], recipe)
  found <- engine_components(view, settings$threads, settings$verbose, call)

  rows <- unname(which(has)[order])
  is_own <- recipe_assays(prepared$recipe, prepared$recipe$measured) == name
  values <- prepared$values[rows, is_own, drop = FALSE]
  strengths <- pattern_strengths(values, recipe, settings, call)
  weight <- assay_weight(strengths[1], coverage = mean(has))
  scale <- weight / sqrt(mean(found$scores[, 1]^2))
  list(
    projection = found$projection, scores = found$scores * scale, rows = rows,
    patterns = min(sum(strengths > 1), ncol(found$scores)), weight = weight, scale = scale
  )
}

# A sample that lacks an assay borrows it from donors: samples that have it, and are near in the
# assays that both have.
#
# A mean, or a regression on the other assays, would put all such samples at the centre of the
# assay that they lack, where they would form a cluster. A donor's values lie where real samples do.
# Borrowed values serve only to place a sample: markers, modules and subtypes never see them.

# The search is exact, among at most this many of an assay's samples.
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

# The joint components of the samples in `x`: a matrix for each turn of their donors, whose values
# are among the `fitted` ones.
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
