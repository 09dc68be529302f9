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
  # The resolutions of patients are compared on the `whole` join, and not on its components.
  if (prepared$recipe$view != "sparse") embedding$whole <- embedding$view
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

# A logical matrix of samples by assays.
has_assays <- function(x, recipe) {
  has <- function(columns) rowSums(!is.na(x[, columns, drop = FALSE])) > 0
  do.call(cbind, lapply(assay_columns(recipe), has))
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

# A sample's overall level in a wide assay is mostly technical, as it is when the assay is alone.
less_level <- function(x, recipe) if (recipe$view == "plain") x else x - rowMeans(x, na.rm = TRUE)

# Samples keep their lengths, so that a flat profile of copy numbers is not blown up into a pattern.
assay_view <- function(x, recipe) {
  engine_view(less_level(x, recipe), recipe$compared, recipe$weights)
}
