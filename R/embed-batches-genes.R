# Least squares hid the part of each gene's variance that lies between batches of unlike
# composition, and most of all for the genes that mark the types. So the genes are ranked again.

# `gains` has the variance that each measured gene got back.
rank_genes_again <- function(prepared, gains) {
  recipe <- prepared$recipe
  if (recipe$standardise || recipe$ranking == "shared") {
    return(prepared)
  }
  recipe$merit <- recipe$measured[order(-(recipe$promise + gains))]
  ranked <- recipe$merit[seq_along(recipe$features)]
  at <- match(sort(ranked), recipe$measured)
  problem <- prepared$problem
  problem$data <- value_columns(prepared$values, at)
  problem["copyOf"] <- list(copies_among(problem$data, recipe$variances[at]))
  problem$excluded$columns <- exchange_excluded(prepared, ranked)
  recipe$features <- sort(ranked)
  compared <- comparison(recipe, match(ranked, recipe$features), problem)
  recipe[names(compared)] <- compared
  replace(prepared, c("recipe", "problem"), list(recipe, problem))
}

# The table of excluded variables, once the features are these.
exchange_excluded <- function(prepared, features) {
  recipe <- prepared$recipe
  labels <- colnames(prepared$values)
  names <- if (!is.null(labels)) replace(character(), recipe$measured, labels)
  dropped <- setdiff(recipe$features, features)
  before <- prepared$problem$excluded$columns
  after <- rbind(
    before[!before$index %in% features, ],
    excluded_table(names, dropped, rep("less variable", length(dropped)))
  )
  `rownames<-`(after[order(after$index), ], NULL)
}
