# The last stage: from a partition to the fit at one of its resolutions. The fit holds all that
# leads to the others, so `update()` can run this stage again.

describe_clusters <- function(partition, G, settings, call, user_call) {
  check_stage(partition, "partition")
  stage <- partition$stage
  strategy <- cluster_strategy(partition$recipe)
  collect_garbage(nrow(partition$components))
  model <- strategy$fit(partition, G, settings, call)
  fit <- c(
    unclass(model), list(stability = strategy$stability(partition, G, strategy, settings, call)),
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

about_fields <- c("sampleData", "sampleQuality", "labels", "parent", "mixedOrders")

part_labels <- function(parent, G) paste0(parent$cluster, ".", seq_len(G))

# The parent's labels, with the cluster that was split replaced by its `G` parts.
nested_labels <- function(parent, classification, G) {
  parts <- part_labels(parent, G)
  labels <- replace(as.character(parent$labels), parent$rows, parts[classification])
  levels <- levels(parent$labels)
  levels <- append(levels, parts, match(parent$cluster, levels))
  stats::setNames(factor(labels, intersect(levels, labels)), names(parent$labels))
}

#' Move to another resolution
#'
#' Classes nest, so a fit of [mfabiclustAuto()] keeps the clusters at every `G` that it tried.
#' `plot(fit, "resolutions")` shows them, and `update()` moves to one without the data being
#' given again.
#'
#' @param object A result of [mfabiclustAuto()].
#' @param G One of the numbers of clusters that were tried. `NULL` goes back to the best.
#' @param ... Other arguments of [mfabiclustAuto()] to change. With any, the whole call is run
#'   again, so its data must still be at hand.
#' @inheritParams mfabiclustAuto
#' @return A fit like `object`, at that resolution.
#' @examples
#' set.seed(1)
#' fit <- mfabiclustAuto(iris[1:4], G = 2:4)
#' table(fit$classification, update(fit, G = 4)$classification)
#' @importFrom stats update
#' @export
update.mfabiclustAuto <- function(object, G = NULL, ...,
                                  threads = getOption("mfabiclust.threads", 2L),
                                  verbose = interactive()) {
  call <- rlang::current_env()
  object <- check_fit(object)
  if (...length() > 0) {
    changes <- as.list(match.call())[-(1:2)]
    if (!all(nzchar(rlang::names2(changes)))) check_options(list(...))
    return(eval(rlang::call_modify(object$call, !!!changes), parent.frame()))
  }
  settings <- check_run_settings(list(threads = threads, verbose = verbose), call)
  G <- check_count(G %||% object$stage$chosen, "G", call)
  tried <- as.integer(colnames(object$resolutions$classification))
  if (!G %in% tried) {
    abort(
      c(
        "{.arg G} must be one of the fit's resolutions, {describe_range(tried)}, not {G}.",
        i = "For others, give them to {.fn mfabiclustAuto} as {.arg G}."
      ),
      "argument"
    )
  }
  fit <- describe_clusters(stored_partition(object), G, settings, call, object$call)
  fit$resolutions$reason <- moved_reason(object, G)
  fit
}

moved_reason <- function(fit, G) {
  if (G == fit$stage$chosen) {
    fit$stage$reason
  } else {
    paste0("G = ", G, " was asked for; the automatic choice is G = ", fit$stage$chosen, ".")
  }
}
