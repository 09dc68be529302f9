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
