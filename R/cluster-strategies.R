# From prepared values to clusters at each G, by one strategy for each kind of data.
#
# A strategy is a list of:
#
# * `embed(prepared, settings, call)`: the samples' coordinates;
# * `most_clusters(n)`: the largest G that is tried unasked;
# * `explore(embedding, G, strategy, settings, call)`: the `resolutions`, the `stage` that a fit
#   stores, and any `candidates` for subtypes;
# * `fit(partition, G, settings, call)`: the model at one of those G;
# * `stability(partition, G, strategy, settings, call)`: each sample's, at one of those G;
# * `posterior(fit, x, call)`: the chances of each cluster for prepared rows;
# * `holds_rows`: whether the model is fitted after the clusters are found, and given them.
#
# Those that cluster by separation also have:
#
# * `samples`: whether the engine scores a partition as of "bulk" samples or of "cells";
# * `is_noisy(n)`: whether the graph of so many samples is built on shrunk components;
# * `rule_for_clusters(n)`: the function that chooses G.

# Among fewer cells, a graph with less noise mostly finds more ways to cut their types.
fewest_shrunk_cells <- 1000

# Beyond this many cells, their graph of neighbours is reliable enough to overrule the score.
most_cells_without_graph <- 2000

# The recipe settles the strategy, so a saved fit has the one that made it.
cluster_strategy <- function(recipe) {
  is_embedded <- !is.null(recipe[["embedded"]])
  if (!has_genes(recipe) && !is_embedded) {
    return(table_strategy())
  }
  strategy <- if (recipe$view == "sparse") cell_strategy() else bulk_strategy()
  if (is_embedded) strategy <- with_given_coordinates(strategy)
  if (is.null(recipe[["assays"]])) strategy else with_several_assays(strategy)
}

table_strategy <- function() {
  list(
    embed = embed_table, most_clusters = function(n) usual_clusters, explore = explore_mixture,
    fit = fit_mixture, stability = stored_stability, posterior = posterior, holds_rows = FALSE
  )
}

bulk_strategy <- function() {
  list(
    embed = embed_genes, most_clusters = clusters_by_size, explore = separate_samples,
    fit = fit_held, stability = separation_stability, posterior = separation_posterior,
    holds_rows = TRUE, samples = "bulk", is_noisy = function(n) FALSE,
    rule_for_clusters = function(n) choose_by_separation
  )
}

cell_strategy <- function() {
  utils::modifyList(bulk_strategy(), list(
    embed = embed_cells, samples = "cells", is_noisy = function(n) n >= fewest_shrunk_cells,
    rule_for_clusters = function(n) {
      if (n > most_cells_without_graph) choose_by_graph else choose_by_separation
    }
  ))
}

# The weakest of the user's own coordinates need not be noise.
with_given_coordinates <- function(strategy) {
  utils::modifyList(strategy, list(embed = embed_given, is_noisy = function(n) FALSE))
}

with_several_assays <- function(strategy) {
  utils::modifyList(strategy, list(
    embed = embed_assays, explore = explore_assays, fit = fit_assays, stability = assays_stability,
    posterior = assays_posterior
  ))
}

partition_samples <- function(embedding, strategy, settings, call) {
  check_stage(embedding, "embedding")
  prepared <- embedding$prepared
  n <- nrow(prepared$values)
  G <- planned_resolutions(settings$G, n, strategy$most_clusters(n), call)
  found <- strategy$explore(embedding, G, strategy, settings, call)
  report_steps(found$resolutions$reason, settings$verbose)
  stage <- c(found$stage, list(
    reason = found$resolutions$reason, values = prepared$values, covariates = prepared$covariates,
    cautions = prepared$cautions, batches = prepared$batches, uncorrected = prepared$uncorrected
  ))
  stage_result(
    "partition",
    recipe = prepared$recipe, problem = prepared$problem, about = prepared$about,
    components = embedding$components, shares = embedding$shares, resolutions = found$resolutions,
    stage = stage, candidates = found$candidates
  )
}
