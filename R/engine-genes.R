# The calls into Rust for modules, markers and what is typical of a cluster.

engine_modules <- function(fit, groups, rules, ignore_clusters, threads, call) {
  data <- engine_clustered(fit, threads, call, distinct_columns(fit))
  if (ignore_clusters) data[c("labels", "G")] <- list(rep(1L, length(data$labels)), 1L)
  await(.Call(wrap__start_modules, data, groups, rules), call = call)
}

engine_module_scores <- function(fit, x, members, threads, call) {
  data <- engine_clustered(fit, threads, call, scored = x)
  await(.Call(wrap__start_module_scores, data, members), call = call)
}

engine_module_tightness <- function(fit, members, threads, call) {
  data <- engine_clustered(fit, threads, call)
  await(.Call(wrap__start_module_tightness, data, members), call = call)
}

# For each column of `values`, and within that for each of the `G` clusters that `labels` give.
engine_markers <- function(values, labels, G, weights, threads, call) {
  data <- list(
    table = engine_table(values), labels = as.integer(labels), G = as.integer(G), weights = weights,
    threads = check_threads(threads, call)
  )
  await(.Call(wrap__start_markers, data), call = call)
}

engine_atypical <- function(fit, values, labels) {
  labelled <- function(x, labels) c(engine_rows(fit, x), list(labels = labels))
  sample <- modelled_rows(kept_values(fit), fit$classification)
  fitted <- labelled(sample$x, sample$labels)
  unlist(map_dense_rows(values, function(x, rows) {
    engine_value(.Call(wrap__atypical, fitted, labelled(x, labels[rows]), fit$G))
  }))
}

engine_clustered <- function(fit, threads, call, columns = seq_len(fit$d), scored = NULL) {
  sample <- modelled_rows(kept_values(fit), fit$classification, fit[["weights"]])
  list(
    fitted = engine_table(sample$x, columns), scored = engine_table(scored %||% sample$x, columns),
    labels = sample$labels, G = as.integer(fit$G), weights = sample$weights,
    threads = check_threads(threads, call)
  )
}
