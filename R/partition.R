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
    stage = stage
  )
}

most_resolution <- 100

planned_resolutions <- function(G, n, usual, call) {
  if (is.null(G)) {
    return(seq_len(max(2, min(usual, n %/% 4))))
  }
  most <- min(n %/% 2, most_resolution)
  limit <- "With {format_count(n)} samples, {.arg G} can be at most {most}."
  if (min(G) > most) {
    abort(c("{.arg G} asks for too many clusters.", i = limit), "argument", call)
  } else if (max(G) > most) {
    inform(c("Leaving out the largest values of {.arg G}.", i = limit), "resolutions")
  }
  G[G <= most]
}

# Where the `best` G is the largest `tried` unasked, a larger one may be better still: these are the
# next to try. They leave three samples to a cluster.
further_resolutions <- function(tried, best, n, settings) {
  largest <- max(as.integer(tried))
  if (is.null(settings$G) && largest > 1 && best == largest) {
    setdiff(seq_len(min(ceiling(1.5 * largest), n %/% 3, most_resolution)), seq_len(largest))
  }
}

describe_range <- function(G) {
  if (length(G) > 2 && all(diff(G) == 1)) paste(G[1], "to", max(G)) else list_some(G, identity)
}
