# The calls into Rust for modules and markers. The engine reads the matrices where they lie.

engine_modules <- function(fit, groups, rules, ignore_clusters, threads, call) {
  data <- engine_clustered(fit, threads, call, distinct_columns(fit))
  if (ignore_clusters) data[c("labels", "G")] <- list(rep(1L, fit$n), 1L)
  await(.Call(wrap__start_modules, data, groups, rules), "Finding modules", FALSE, call)
}

engine_module_scores <- function(fit, x, members, threads, call) {
  data <- engine_clustered(fit, threads, call, scored = x)
  await(.Call(wrap__start_module_scores, data, members), "Scoring", FALSE, call)
}

engine_module_tightness <- function(fit, members, threads, call) {
  data <- engine_clustered(fit, threads, call)
  await(.Call(wrap__start_module_tightness, data, members), "Comparing clusters", FALSE, call)
}

engine_markers <- function(fit, threads, call) {
  data <- engine_clustered(fit, threads, call)
  await(.Call(wrap__start_markers, data), "Finding markers", FALSE, call)
}

engine_clustered <- function(fit, threads, call, columns = seq_len(fit$d), scored = fit$data) {
  list(
    fitted = list(x = fit$data, columns = columns), scored = list(x = scored, columns = columns),
    labels = as.integer(fit$classification), G = as.integer(fit$G), weights = fit[["weights"]],
    threads = check_threads(threads, call)
  )
}
