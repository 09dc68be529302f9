# Turns the candidates into tasks for the engine, one for each G and set of options, and says
# which candidates are impossible and why.

most_fits <- 1e6

plan_grid <- function(problem, settings, call) {
  G <- planned_clusters(problem, settings, call)
  limits <- group_limits(problem)
  q <- settings$q %||% seq(limits[1], min(max(8, limits[1] + 3), limits[2]))
  options <- expand.grid(settings[c("loadings", "factors")], stringsAsFactors = FALSE)
  check_grid_size(G, q, settings, nrow(options), call)

  parts <- lapply(G, plan_clusters, q, settings$models, problem)
  feasible <- Filter(function(part) length(part$models) > 0, parts)
  common <- list(
    q_search = settings$q_search, widen_to = if (is.null(settings$q)) limits[2],
    anchored = !is.null(problem$start) || !is.null(problem$class)
  )
  with_options <- function(items) {
    each <- lapply(seq_len(nrow(options)), function(i) as.list(options[i, ]))
    flatten(lapply(items, function(item) lapply(each, function(chosen) c(item, chosen))))
  }
  list(
    G = vapply(feasible, `[[`, 0L, "G"),
    tasks = with_options(lapply(feasible, function(part) c(part[c("G", "models", "q")], common))),
    skipped = with_options(flatten(lapply(parts, `[[`, "skipped")))
  )
}

# A user's start, or exact vectors of q, settle G.
planned_clusters <- function(problem, settings, call) {
  G <- settings$G
  asked <- "G" %in% settings$given
  if (!is.null(problem$start)) {
    own <- ncol(problem$start)
    if (asked && !identical(G, own)) {
      abort(
        "{.arg initialization$z} has {own} cluster{?s}, so {.arg G} must be {own}, not {toString(G)}.",
        "argument", call
      )
    }
    G <- own
    asked <- TRUE
  }
  if (is.list(settings$q)) {
    own <- sort(unique(lengths(settings$q)))
    if (asked && !all(own %in% G)) {
      abort(
        "Each vector in {.arg q} must have an entry for each row cluster, but one has
         {setdiff(own, G)[1]} and {.arg G} is {toString(G)}.",
        "argument", call
      )
    }
    if (!asked) G <- own
  }
  G
}

# The fewest and the most groups that the variables allow.
group_limits <- function(problem) {
  known <- problem$columnClass[distinct_columns(problem)]
  free <- length(distinct_columns(problem)) - sum(!is.na(known))
  c(max(1L, nlevels(known)), nlevels(known) + free)
}

check_grid_size <- function(G, q, settings, options, call) {
  exhaustive <- settings$q_search == "exhaustive" && !is.list(q)
  combined <- exhaustive * sum(allows_unequal_q(settings$models))
  size <- (length(settings$models) - combined) * length(q) * as.double(length(G))
  size <- options * (size + if (combined > 0) combined * sum(length(q)^G) else 0)
  if (size > most_fits) {
    abort(
      c(
        "The grid has {if (size < 1e15) format_count(size) else format(size, digits = 2)} fits,
         and the limit is {format_count(most_fits)}.",
        i = if (combined > 0) "{.code qSearch = \"greedy\"} varies one cluster's q at a time.",
        i = "Try fewer values of {.arg G} or {.arg q}."
      ),
      "size", call
    )
  }
}

# The `models` and values of `q` that can be fitted with `G` clusters, and the `skipped` rest.
plan_clusters <- function(G, q, models, problem) {
  skip <- function(models, q, reason) {
    lapply(models, function(model) {
      list(modelName = model, G = G, q = list(q), status = paste("skipped:", reason))
    })
  }
  exact <- is.list(q)
  if (exact) q <- q[lengths(q) == G]
  reason <- clusters_problem(G, problem) %||% if (length(q) == 0) "no vector in q has this length"
  if (!is.null(reason)) {
    return(list(skipped = skip(models, NA_integer_, reason)))
  }
  reasons <- lapply(q, groups_problem, group_limits(problem))
  impossible <- lengths(reasons) > 0
  skipped <- Map(function(q, why) skip(models, rep_len(q, G), why), q[impossible], reasons[impossible])
  q <- q[!impossible]
  unequal <- Filter(function(sizes) any(sizes != sizes[1]), q)
  tied <- models[!allows_unequal_q(models)]
  skipped <- c(skipped, lapply(unequal, skip, models = tied, reason = "only UU** models allow unequal q"))
  if (length(unequal) == length(q)) models <- setdiff(models, tied)
  list(G = G, q = q, models = if (length(q) > 0) models, skipped = flatten(skipped))
}

clusters_problem <- function(G, problem) {
  classes <- nlevels(problem$class)
  rows <- if (is.null(problem$weights)) nrow(problem$data) else sum(problem$weights > 0)
  if (2 * G > total_weight(problem) || G > rows) {
    "too few rows for so many clusters"
  } else if (G < classes) {
    "fewer clusters than labels in class"
  } else if (classes > 0 && G - classes > sum(is.na(problem$class))) {
    "more clusters than class leaves rows for"
  }
}

groups_problem <- function(q, limits) {
  if (max(q) > limits[2]) {
    "too few variables for so many groups"
  } else if (min(q) < limits[1]) {
    "fewer groups than labels in columnClass"
  }
}
