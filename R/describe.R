# The fifth stage: from a partition to the fit at one of its resolutions. The fit holds all that
# leads to the others, so `update()` can run this stage again.

describe_clusters <- function(partition, G, settings, call, user_call) {
  check_stage(partition, "partition")
  stage <- partition$stage
  method <- partition_method(stage$method)
  collect_garbage(nrow(partition$components))
  model <- method$fit(partition, G, settings, call)
  fit <- c(
    unclass(model), list(stability = method$stability(partition, G, settings, call)),
    unclass(partition)[c("recipe", "resolutions", "components", "stage")],
    list(componentShares = partition$shares), partition$about, list(cautions = stage$cautions)
  )
  fit[c("call", "data", "formatVersion")] <- list(
    user_call, stored_data(partition$problem$data), newest_formats[["mfabiclustAuto"]]
  )
  if (!is.null(fit[["parent"]])) fit$nested <- nested_labels(fit$parent, fit$classification, G)
  class(fit) <- c("mfabiclustAuto", "mfabiclust")
  fit$cautions <- bind_cautions(fit$cautions, answer_cautions(fit))
  fit
}

origin_fields <- c("assay", "numbered", "repeats")

# The partition that a fit was made from.
stored_partition <- function(fit) {
  parts <- unclass(fit)
  fields <- c("excluded", "copyOf", "weights", "class", "columnClass", origin_fields)
  stage_result(
    "partition",
    recipe = fit$recipe, about = parts[intersect(about_fields, names(parts))],
    problem = c(list(data = kept_values(fit)), parts[intersect(fields, names(parts))]),
    components = fit$components, shares = parts[["componentShares"]], resolutions = fit$resolutions,
    stage = fit$stage
  )
}

about_fields <- c("sampleData", "sampleQuality", "labels", "parent")
