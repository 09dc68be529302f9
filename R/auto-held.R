# Wide data: the paper's family, with the rows held in the clusters of one resolution.

fit_wide <- function(found, G, settings, call) {
  labels <- found$resolutions$classification[, as.character(G)]
  problem <- c(found$problem, list(columns = found$recipe$compared))
  problem$class <- cluster_factor(labels, G)
  fit <- best_fit(held_grid(problem, settings, call), found$call, call)
  fit$z <- wide_posterior(found, G, problem$data)
  fit$uncertainty[] <- 1 - fit$z[cbind(seq_along(labels), labels)]
  fit
}

# Beyond this, groups are pairs and triples of genes, which take long to find and tell little.
most_groups <- function(p) as.integer(min(p, 2 * sqrt(p)))

held_grid <- function(problem, settings, call) {
  G <- nlevels(problem$class)
  task <- list(
    G = G, models = mfabiclustModelNames(), q = 1L, q_search = "equal",
    widen_to = most_groups(length(problem$columns)),
    anchored = TRUE, loadings = "binary", factors = "independent"
  )
  settings <- c(settings[c("threads", "verbose")], list(
    method = "held", criterion = "EBIC",
    control = mfabiclustControl(tol = max(0.01, 1e-5 * length(problem$data)))
  ))
  starts <- list(
    rows = rlang::set_names(list(list()), G),
    record = data.frame(G = G, method = "held", fallback = NA_character_)
  )
  cells <- run_grid(problem, settings, list(task), starts, call)
  # To whatever refits it later, this is a fit of the search.
  settings$method <- "search"
  new_grid(collect_fits(list(tasks = list(task)), cells, problem), starts, problem, settings, call)
}
