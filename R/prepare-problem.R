# What the model is fitted to: the kept variables, and the record of all that was set aside.

# `x` has the `rows` of the source, and `genes` the moments of its columns.
recipe_problem <- function(x, genes, source, rows, reasons, recipe) {
  empty <- setdiff(seq_len(source$dim[1]), rows)
  unused <- which(reasons != "varies")
  excluded <- list(
    rows = excluded_table(source$dimnames[[1]], empty, rep("empty", length(empty))),
    columns = excluded_table(source$dimnames[[2]], unused, reasons[unused])
  )
  warn_set_aside(excluded, recipe)
  list(
    data = x, excluded = excluded, copyOf = copies_among(x, genes$variances[recipe$features]),
    weights = NULL, class = NULL, columnClass = NULL
  )
}

# As `find_copies()`. Only columns of equal variance can be copies, so only those are made dense.
copies_among <- function(values, variances) {
  if (!is_sparse_values(values)) {
    return(find_copies(values))
  }
  suspects <- which(variances %in% variances[duplicated(variances)])
  copies <- if (length(suspects) > 0) suspects[find_copies(values[, suspects])]
  replace(rep(NA_integer_, ncol(values)), suspects, as.integer(copies))
}

# Leaving genes out is the point of a recipe, but not leaving out samples, or columns that the user
# has chosen.
warn_set_aside <- function(excluded, recipe) {
  columns <- excluded$columns
  lost <- !columns$reason %in% c("less variable", "not asked for")
  parts <- list(sample = excluded$rows, variable = columns[lost, ])
  if (recipe$kind == "wide" && !recipe$named) parts$variable <- NULL
  lines <- unlist(Map(function(part, noun) {
    vapply(split(part, part$reason), function(alike) {
      names <- replace(character(), alike$index, alike$name)
      paste0(name_places(noun, names, alike$index), ": ", alike$reason[1])
    }, "")
  }, parts, names(parts)))
  if (length(lines) > 0) warn_uninformative(lines)
}
