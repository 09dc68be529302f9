# Clusters that follow how well the samples were measured.

# A row for each sample, from its raw values: its `depth`, where the values are counts or mostly
# zero, and the share of its values that are `unseen`, being missing or zero.
sample_quality <- function(source, recipe) {
  if (recipe$kind == "table") {
    return(NULL)
  }
  has_depth <- recipe$transform == "counts" || recipe$shape == "sparse"
  do.call(rbind, map_blocks(source, "Reading", function(block, rows) {
    unseen <- if (is_sparse_block(block)) NA else 1 - rowSums(block != 0, na.rm = TRUE) / ncol(block)
    depth <- if (has_depth) sample_totals(block) else NA
    cbind(depth = rep_len(as.double(depth), length(rows)), unseen = unname(unseen))
  }))
}
