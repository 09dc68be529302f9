# A table from geneModules(), perhaps filtered or edited, as the members of each module.

# A row for each distinct variable of each module, hubs first: `module`, `column` of `fit$data`,
# `name` and `correlation`. A module that several clusters have takes the members of them all, and
# those that it has most often lead.
module_members <- function(fit, modules, call = rlang::caller_env()) {
  check_module_table(modules, call)
  modules <- modules[!is.na(modules$module), , drop = FALSE]
  labels <- tidy_labels(fit, "columns")
  column <- match(modules$index, labels$index)
  strangers <- which(is.na(column) | labels$name[column] != modules$name)
  if (length(strangers) > 0) {
    abort(c(
      "{.arg modules} has {name_places('variable', as.character(modules$name), strangers)}, which
       the fit does not have at that {.field index}.",
      i = "It must come from {.fn geneModules} on the same data."
    ), "argument", call)
  }
  # A copy stands in for its twin only where that is absent.
  pair <- paste(modules$module, twins(fit$copyOf)[column])
  counted <- !duplicated(paste(pair, modules[["cluster"]]))
  support <- tapply(abs(modules$correlation) * counted, pair, sum)[pair]
  sorted <- order(modules$module, -support, -abs(modules$correlation))
  sorted <- sorted[!duplicated(pair[sorted])]
  data.frame(
    module = modules$module[sorted], column = column[sorted], name = labels$name[column[sorted]],
    correlation = modules$correlation[sorted]
  )
}

check_module_table <- function(modules, call) {
  if (!is.data.frame(modules)) {
    abort_expected(modules, "a data frame from `geneModules()`", "modules", call)
  }
  absent <- setdiff(c("name", "index", "module", "correlation"), names(modules))
  if (length(absent) > 0) {
    abort(c(
      "{.arg modules} lacks the column{?s} {.field {absent}}.",
      i = "Pass the result of {.fn geneModules}, or some of its rows."
    ), "argument", call)
  }
  if (!is.numeric(modules$correlation) || anyNA(modules$correlation[!is.na(modules$module)])) {
    abort(
      "{.arg modules} must give each member of a module a {.field correlation}, for its sign.",
      "argument", call
    )
  }
}

# A list with an element for each module, in their order.
by_module <- function(values, members) {
  unname(split(values, match(members$module, unique(members$module))))
}

# As the engine takes them: columns, negative for members that run against their module.
signed_members <- function(members) {
  by_module(members$column * (1L - 2L * (members$correlation < 0)), members)
}

# A row for each module. `tightness` is the mean over the clusters, weighted by their sizes.
tidy_modules <- function(fit, members, call) {
  tightness <- member_tightness(fit, members, call = call)
  names <- by_module(members$name, members)
  clusters <- by_module(tightness, tightness)
  average <- function(rows) stats::weighted.mean(rows$tightness, rows$n - 1, na.rm = TRUE)
  list2DF(list(
    module = unique(members$module), size = lengths(names), hub = vapply(names, `[`, "", 1),
    tightness = vapply(clusters, average, 0),
    specificTo = I(lapply(clusters, function(rows) rows$cluster[rows$specific])),
    members = I(names)
  ))
}
