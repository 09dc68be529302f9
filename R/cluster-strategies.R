# The fourth stage: from coordinates to clusters at each G, with their stability.

# A method is a list of:
#
# * `most_clusters(n)`: the largest G that is tried unasked;
# * `explore(embedding, G, settings, call)`: the `resolutions`, and the `stage` that a fit stores;
# * `fit(partition, G, settings, call)`: the model at one of those G;
# * `stability(partition, G, settings, call)`: each sample's, at one of those G;
# * `posterior(fit, x, call)`: the chances of each cluster for prepared rows;
# * `holds_rows`: whether the model is fitted after the clusters are found, and given them.
partition_method <- function(name) {
  switch(name, separation = by_separation(), mixture = by_mixture(), assays = by_assays())
}

partition_samples <- function(embedding, settings, call) {
  check_stage(embedding, "embedding")
  prepared <- embedding$prepared
  method <- partition_method(embedding$method)
  n <- nrow(prepared$values)
  G <- planned_resolutions(settings$G, n, method$most_clusters(n), call)
  found <- method$explore(embedding, G, settings, call)
  report_steps(found$resolutions$reason, settings$verbose)
  stage <- c(found$stage, list(
    method = embedding$method, reason = found$resolutions$reason, values = prepared$values,
    covariates = prepared$covariates, steps = settings[c("transform", "shape", "centre")],
    cautions = prepared$cautions, batches = prepared$batches
  ))
  stage_result(
    "partition",
    recipe = prepared$recipe, problem = prepared$problem, about = prepared$about,
    components = embedding$components, shares = embedding$shares, resolutions = found$resolutions,
    stage = stage, candidates = found$candidates
  )
}

embed_samples <- function(prepared, settings, call) {
  check_stage(prepared, "prepared")
  if (!is.null(settings$assays)) return(embed_assays(prepared, settings, call))
  prepared <- correct_batches(prepared, settings, call)
  embed <- if (!is.null(prepared$coordinates)) {
    embed_given
  } else {
    switch(prepared$recipe$kind, table = embed_table, wide = embed_wide)
  }
  drop_batch_splits(embed(prepared, settings, call), settings, call)
}
