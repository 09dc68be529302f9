# Wide data: the rows are clustered by separation, and the model is fitted with them held.

# Separation counts as real from this many standard deviations above chance. It is the best of
# several G, and its distribution has a long right tail.
least_evidence <- 3.5

explore_wide <- function(cooked, G, settings, call) {
  x <- cooked$problem$data
  view <- engine_view(x, cooked$recipe, canonical_rows(x))
  back <- order(view$rows)
  engine <- c(settings[c("threads", "verbose")], seed = draw_seed())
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
    stability = colMeans(stays), separation = scores("separation"),
    modularity = scores("modularity"),
    evidence = if (length(found) > 0) max(vapply(parts, `[[`, 0, "evidence")) else NA_real_
  )
  choice <- choose_by_separation(resolutions, G)
  list(
    resolutions = c(resolutions, reason = choice$reason),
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
  count <- function(resamples, ...) engine_stability(resamples, unname(labels), ...)
  stays <- Reduce(`+`, spread_work(seq_len(times), count, view, engine, backend, call))
  stats::setNames(lapply(seq_along(labels), function(g) stays[, g] / times), names(labels))
}

choose_by_separation <- function(resolutions, G) {
  excess <- sprintf("%.1f standard deviations", resolutions$evidence)
  is_real <- isTRUE(resolutions$evidence >= least_evidence)
  if (identical(G, 1L)) {
    return(list(G = 1L, reason = "One cluster was asked for, or no split was possible."))
  }
  if (!is_real && G[1] == 1) {
    return(list(G = 1L, reason = paste0(
      "There is one cluster, as no split separates the samples better than chance does in Gaussian ",
      "data with the same covariance (", excess, ", where ", least_evidence, " are needed)."
    )))
  }
  best <- G[which.max(resolutions$score)]
  list(G = best, reason = paste0(
    "G = ", best, if (length(G) == 1) " was asked for" else " is the best separated",
    if (length(G) > 1) paste(" of", describe_range(G[G > 1])),
    if (is_real) ", and the data is " else ", but the data may have no clusters: it is only ",
    excess, " lumpier than chance."
  ))
}

describe_range <- function(G) {
  if (length(G) > 2 && all(diff(G) == 1)) paste(G[1], "to", max(G)) else list_some(G, identity)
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

fit_wide <- function(found, G, settings, call) {
  labels <- found$resolutions$classification[, as.character(G)]
  problem <- c(found$problem, list(columns = found$recipe$compared))
  problem$class <- cluster_factor(labels, G)
  fit <- best_fit(held_grid(problem, settings, call), found$call, call)
  fit$z <- wide_posterior(found, G, problem$data)
  fit$uncertainty[] <- 1 - fit$z[cbind(seq_along(labels), labels)]
  fit
}

held_grid <- function(problem, settings, call) {
  G <- nlevels(problem$class)
  limit <- length(problem$columns)
  task <- list(
    G = G, models = "CCCU", q = seq_len(min(2, limit)), q_search = "greedy",
    widen_to = min(16L, limit), anchored = TRUE, loadings = "binary", factors = "independent"
  )
  settings <- c(settings[c("threads", "verbose")], list(
    method = "search", criterion = "EBIC", control = mfabiclustControl()
  ))
  start <- list(rows = seq_along(problem$class), z = indicators(as.integer(problem$class), G))
  starts <- list(
    rows = rlang::set_names(list(list(start)), G),
    record = data.frame(G = G, method = "held", fallback = NA_character_)
  )
  cells <- run_grid(problem, settings, list(task), starts, call)
  new_grid(collect_fits(list(tasks = list(task)), cells, problem), starts, problem, settings, call)
}
