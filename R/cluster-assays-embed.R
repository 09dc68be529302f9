# The embedding of several assays. Each is scaled so that its weight, and not its width or units,
# decides its say. A sample that lacks an assay borrows values from similar samples. The assays are
# then embedded together, as one wide matrix.

# Whether there are clusters is judged on the assays that at least this share of the samples have.
least_complete_share <- 0.5

# The embedding also has each assay's own components as the `lenders`, and the `donors`.
embed_assays <- function(prepared, settings, call) {
  x <- prepared$problem$data
  has <- has_assays(x, prepared$recipe)
  lenders <- lapply(rlang::set_names(colnames(has)), function(name) {
    embed_assay(prepared, name, has[, name], settings, call)
  })
  donors <- find_donors(x, prepared$recipe, lenders, settings$threads)
  embedding <- if (is.null(prepared$coordinates)) {
    embed_joined(prepared, has, lenders, donors, settings, call)
  } else {
    embed_given(prepared, settings, call)
  }
  replace(embedding, c("lenders", "donors"), list(lenders, donors))
}

# The components of one assay, of which so many are `patterns` that stand above noise. They have a
# `projection`, and the `scores` of the `rows` that have the assay, in an order that does not depend
# on how they came. The `scale`, which the scores include, gives the first component the standard
# deviation `weight`.
embed_assay <- function(prepared, name, has, settings, call) {
  x <- prepared$problem$data[has, assay_columns(prepared$recipe)[[name]], drop = FALSE]
  order <- canonical_order(x)
  view <- assay_view(x[order, , drop = FALSE], prepared$recipe$assays[[name]])
  found <- engine_components(view, settings$threads, settings$verbose, call)
  weight <- prepared$recipe$assay_weights[[name]]
  scale <- weight / sqrt(mean(found$scores[, 1]^2))
  list(
    projection = found$projection, scores = found$scores * scale, rows = unname(which(has)[order]),
    patterns = min(prepared$patterns[[name]], ncol(found$scores)), weight = weight, scale = scale
  )
}

embed_joined <- function(prepared, has, lenders, donors, settings, call) {
  seed <- draw_seed()
  recipe <- prepared$recipe
  x <- scale_assays(prepared$problem$data, recipe, lenders)
  x <- with_stand_ins(x, recipe, lenders, donors, seed, settings$threads)
  embedding <- embed_genes(prepared, settings, call, seed, x)
  if (length(donors) > 0) {
    part <- measured_part(x, recipe, has)
    measured <- embed_genes(prepared, settings, call, seed, part$x, part, part$rows)
    embedding$evidence <- measured$evidence
  }
  embedding
}

# A borrower lies a little nearer to its donor than chance would put it, so whether there are any
# clusters is judged on measured values alone. Gives the `rows` of `x` that have every assay, or
# every assay but the rarest, and how they are compared.
measured_part <- function(x, recipe, has) {
  kept <- colnames(has)[order(-colSums(has), colnames(has))]
  is_complete <- function() rowSums(!has[, kept, drop = FALSE]) == 0
  while (length(kept) > 1 && mean(is_complete()) < least_complete_share) {
    kept <- utils::head(kept, -1)
  }
  is_kept <- recipe$compared %in% unlist(assay_columns(recipe)[kept])
  list(
    x = centre_columns(x[is_complete(), , drop = FALSE]), rows = which(is_complete()),
    view = recipe$view, compared = recipe$compared[is_kept], weights = recipe$weights[is_kept]
  )
}
