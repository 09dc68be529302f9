# Wide data: the rows are clustered by separation at every resolution.

explore_wide <- function(cooked, G, settings, call) {
  x <- cooked$problem$data
  rows <- canonical_rows(x)
  back <- order(rows)
  engine <- c(settings[c("threads", "verbose")], seed = draw_seed())
  screened <- list(recipe = cooked$recipe, evidence = NA_real_)
  if (max(G) > 1) screened <- screen_rows(x, cooked$recipe, rows, engine, call)
  view <- engine_view(x, screened$recipe, rows)
  parts <- spread_work(G[G > 1], engine_resolutions, view, engine, settings$backend, call)
  found <- flatten(lapply(parts, `[[`, "found"))
  names(found) <- vapply(found, function(one) length(one$rule$biases), 0L)
  found <- found[order(as.integer(names(found)))]
  G <- reached_resolutions(G, c(1, names(found)), call)

  labels <- lapply(found, `[[`, "labels")
  by_resolution <- function(columns, alone) {
    columns <- c(list("1" = rep(alone, nrow(x))), columns)[as.character(G)]
    `rownames<-`(do.call(cbind, columns)[back, , drop = FALSE], rownames(x))
  }
  stays <- by_resolution(wide_stability(labels, view, engine, settings$backend, call), 1)
  scores <- function(name) c("1" = NA, vapply(found, `[[`, 0, name))[as.character(G)]
  resolutions <- list(
    classification = by_resolution(labels, 1L), score = scores("score"), scoreName = "separation",
    stability = colMeans(stays), silhouette = scores("separation"),
    modularity = scores("modularity"), evidence = screened$evidence
  )
  choice <- choose_by_separation(resolutions, G)
  list(
    recipe = screened$recipe, resolutions = c(resolutions, reason = choice$reason),
    components = name_components(parts[[1]]$scores[back, , drop = FALSE], x),
    stage = list(
      chosen = choice$G, stability = stays, projection = parts[[1]]$projection,
      rules = lapply(found, `[[`, "rule")
    )
  )
}

# An order that depends on the values, so that the order in which the samples came cannot matter.
# On large data, where a sample defines the clusters, it is not worth a copy.
canonical_rows <- function(x) {
  if (length(x) > 1e7) seq_len(nrow(x)) else order(signif(rowSums(x^2, na.rm = TRUE), 10))
}

name_components <- function(scores, x) {
  `dimnames<-`(scores, list(rownames(x), sprintf("PC%d", seq_len(ncol(scores)))))
}

reached_resolutions <- function(G, reached, call) {
  if (!any(G %in% reached)) {
    abort(
      c(
        "The samples cannot be split into {list_some(G, identity, last = ' or ')} clusters.",
        i = "Each cluster needs two samples, and samples that are alike stay together. Try a smaller
             {.arg G}."
      ),
      "fit", call
    )
  }
  G[G %in% reached]
}

wide_stability <- function(labels, view, engine, backend, call) {
  if (length(labels) == 0) {
    return(list())
  }
  # Each resample of a large study costs more, and its clusters vary less.
  times <- if (length(view$rows) <= 1000) 30L else 10L
  view$partitions <- unname(labels)
  stays <- Reduce(`+`, spread_work(seq_len(times), engine_stability, view, engine, backend, call))
  stats::setNames(lapply(seq_along(labels), function(g) stays[, g] / times), names(labels))
}

# The posteriors of prepared rows at resolution `G`.
wide_posterior <- function(found, G, x) {
  z <- if (G == 1 || nrow(x) == 0) {
    matrix(1, nrow(x), G)
  } else {
    rule <- found$stage$rules[[as.character(G)]]
    engine_row_posterior(engine_view(x, found$recipe), found$stage$projection, rule)
  }
  `rownames<-`(z, rownames(x))
}
