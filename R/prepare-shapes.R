# One strategy of preparation for each shape of data. The shape is chosen once, by `choose_steps()`,
# and no step asks for it again. A strategy has:
#
# * `kind`: the recipe's;
# * `centres`: whether samples are centred, unless the user says, where their level is technical;
# * `standardises`: whether the variables are, unless the user asks for no transform;
# * `keeps_zeros`: whether zeros stay zero, so that the values can stay sparse;
# * `floor(profile)`: the value to which intensities are raised before a logarithm, or NULL;
# * `anchors(shares)`: the genes over which a library is sized by its median ratio, or NULL;
# * `find_failed()`, `learn_absent()` and `caution_replicates()`: the searches for such damage;
# * `compare(count, n)`: how the samples are compared;
# * `quality(source, recipe)`: how well each sample was measured, or NULL.
preparation_strategy <- function(shape) {
  switch(shape, table = table_preparation, dense = bulk_preparation, sparse = cell_preparation)()
}

table_preparation <- function() {
  list(
    kind = "table", centres = FALSE, standardises = TRUE, keeps_zeros = FALSE,
    floor = function(profile) if (profile$lowest != 0) min(profile$positive),
    anchors = strong_genes, find_failed = skip_step, learn_absent = skip_step,
    caution_replicates = skip_step, compare = compare_plainly, quality = skip_step
  )
}

# The weakest intensities are background, whose noise a logarithm would magnify without limit. A
# pile of zeros is no background, and gets log(1 + x).
bulk_preparation <- function() {
  list(
    kind = "wide", centres = TRUE, standardises = FALSE, keeps_zeros = FALSE,
    floor = function(profile) if (profile$lowest != 0 || profile$zeros <= least_pile) profile$weak,
    anchors = strong_genes, find_failed = find_failed_libraries, learn_absent = learn_absent,
    caution_replicates = caution_replicates, compare = compare_bulk,
    quality = function(source, recipe) {
      sample_quality(source, switch(recipe$transform, counts = sample_totals, none = voom_depths))
    }
  )
}

# A cell has too few reads for a median ratio, or to be told from a failed library or a replicate.
cell_preparation <- function() {
  list(
    kind = "wide", centres = FALSE, standardises = FALSE, keeps_zeros = TRUE,
    floor = function(profile) if (profile$lowest != 0) profile$weak,
    anchors = skip_step, find_failed = skip_step, learn_absent = skip_step,
    caution_replicates = skip_step, compare = compare_cells,
    quality = function(source, recipe) sample_quality(source, sample_totals)
  )
}

# How the samples of a `problem` are compared. The `ranked` columns become the `compared` ones, in
# an order that does not depend on how they came. Standardised variables all count alike.
comparison <- function(recipe, ranked, problem) {
  compared <- unique(twins(problem$copyOf)[ranked])
  compare <- if (recipe$standardise) compare_plainly else preparation_strategy(recipe$shape)$compare
  c(list(compared = compared), compare(length(compared), nrow(problem$data)))
}

# A row for each sample, from its raw values: its `depth` if there is a way `to_depth`, and the
# share of its values that are `unseen`, being missing or zero.
sample_quality <- function(source, to_depth) {
  do.call(rbind, map_blocks(source, "Reading", function(block, rows) {
    seen <- if (is_sparse_block(block)) NA else unname(rowSums(block != 0, na.rm = TRUE))
    depth <- if (is.null(to_depth)) NA else to_depth(block)
    cbind(depth = rep_len(as.double(depth), length(rows)), unseen = 1 - seen / source$dim[2])
  }))
}
