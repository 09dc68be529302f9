# The paper's family, with the rows held in the clusters of one resolution.

# The fit stops at a gain in log-likelihood of this much for each value, or at the usual tolerance
# if that is more. The groups have settled long before.
held_tolerance <- 1e-5

fit_held <- function(partition, G, settings, call) {
  labels <- partition$resolutions$classification[, as.character(G)]
  values <- partition$problem$data
  sample <- modelled_rows(values, labels)
  problem <- c(partition$problem, list(columns = partition$recipe$compared))
  problem[c("data", "weights", "class")] <- list(
    sample$x, sample$weights, cluster_factor(sample$labels, G)
  )
  fit <- best_fit(held_grid(problem, settings, call), NULL, call)
  if (fit$n < length(labels)) fit$parameters$mean[] <- cluster_means(values, labels, G, settings)

  z <- discriminant_posterior(partition$components, partition$stage, G)
  own <- stats::setNames(z[cbind(seq_along(labels), labels)], rownames(z))
  fit$tailWeights <- stats::setNames(rep(1, length(labels)), rownames(z))
  replace(fit, c("n", "weights", "class", "z", "classification", "uncertainty"), list(
    length(labels), NULL, cluster_factor(labels, G), z, labels, 1 - own
  ))
}

cluster_means <- function(values, labels, G, settings) {
  shares <- diag(1 / tabulate(labels, G), G)[labels, , drop = FALSE]
  values_product(values, shares, settings$threads, transposed = TRUE)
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
  tol <- max(control_defaults()$tol, held_tolerance * length(problem$data))
  settings <- c(settings[c("threads", "verbose")], list(
    method = "held", criterion = "EBIC",
    control = mfabiclustControl(tol = tol)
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

discriminant_posterior <- function(scores, stage, G) {
  z <- if (G == 1 || nrow(scores) == 0) {
    matrix(1, nrow(scores), G)
  } else {
    engine_discriminant(scores, stage$rules[[as.character(G)]])
  }
  `rownames<-`(z, rownames(scores))
}
