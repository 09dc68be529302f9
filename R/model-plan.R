# Turns the candidates into tasks for the engine, one for each G and set of options, and says
# which candidates are impossible and why.

# A larger grid would take hours, and its table gigabytes.
most_fits <- 1e6

# Unasked, q goes up to the paper's largest, and at least a few steps beyond the known groups.
usual_most_groups <- 8
further_groups <- 3

# Of more impossible values than this, only the first is listed.
most_listed_impossible <- 100

plan_grid <- function(problem, settings, call) {
  G <- planned_clusters(problem, settings, call)
  limits <- group_limits(problem)
  highest <- min(max(usual_most_groups, limits[1] + further_groups), limits[2])
  q <- settings[["q"]] %||% seq(limits[1], highest)
  options <- expand.grid(settings[option_fields], stringsAsFactors = FALSE)
  check_grid_size(G, q, settings, nrow(options), call)
  G <- cut_impossible(G, most_clusters(problem), "G")
  if (!is.list(q)) q <- cut_impossible(q, limits[2], "q")
  check_grid_memory(G[G <= most_clusters(problem)], q, settings, nrow(options), problem, call)

  parts <- lapply(G, plan_clusters, q, settings$models, problem)
  feasible <- Filter(function(part) length(part$models) > 0, parts)
  skipped <- flatten(lapply(parts, `[[`, "skipped"))
  if (length(feasible) == 0) {
    abort_impossible(skipped, call)
  }
  common <- list(
    q_search = settings$q_search, widen_to = if (is.null(settings[["q"]])) limits[2],
    anchored = !is.null(problem$start) || !is.null(problem$class), brisk = settings[["brisk"]]
  )
  with_options <- function(items) {
    each <- lapply(seq_len(nrow(options)), function(i) as.list(options[i, ]))
    flatten(lapply(items, function(item) lapply(each, function(chosen) c(item, chosen))))
  }
  list(
    G = vapply(feasible, `[[`, 0L, "G"),
    tasks = with_options(lapply(feasible, function(part) c(part[c("G", "models", "q")], common))),
    skipped = with_options(skipped)
  )
}

# A few values above `most` are listed as skipped. Of a long range only the first is, since the
# list would take longer than the fits.
cut_impossible <- function(values, most, arg) {
  beyond <- values > most
  if (sum(beyond) <= most_listed_impossible) {
    return(values)
  }
  inform(
    "The data allows {.arg {arg}} up to {format_count(most)}, so {format_count(sum(beyond))} larger
     values are left out.",
    "size"
  )
  utils::head(values, sum(!beyond) + 1)
}

# A user's start, or exact vectors of q, settle G.
planned_clusters <- function(problem, settings, call) {
  G <- settings$G
  asked <- "G" %in% settings$given
  if (!is.null(problem$start)) {
    own <- ncol(problem$start)
    if (asked && !identical(G, own)) {
      abort(
        c(
          "{.arg initialization$z} has {own} cluster{?s}, but {.arg G} is
           {list_some(G, identity)}.",
          i = "Leave {.arg G} out: the start sets it."
        ),
        "argument", call
      )
    }
    G <- own
    asked <- TRUE
  }
  if (is.list(settings[["q"]])) {
    own <- sort(unique(lengths(settings[["q"]])))
    if (asked && !all(own %in% G)) {
      abort(
        c(
          "Each vector in {.arg q} must have an entry for each row cluster, but one has
           {setdiff(own, G)[1]} and {.arg G} is {list_some(G, identity)}.",
          i = "To try several numbers of groups, give {.arg q} as a vector, not a list."
        ),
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
  if (combined > 0) size <- size + combined * sum(length(q)^G)
  check_fit_count(options * size, call, exhaustive = combined > 0)
}

# A grid keeps a fit of each model at each G.
check_grid_memory <- function(G, q, settings, options, problem, call) {
  p <- ncol(problem$data)
  factor <- if ("correlated" %in% settings$factors) min(max(unlist(q)), p)^2 else 0
  per_cluster <- bytes_per_number * (numbers_per_variable * p + factor)
  bytes <- per_cluster * sum(as.double(G)) * length(settings$models) * options
  limit <- max(max_bytes(call), default_max_bytes)
  if (bytes > limit) {
    abort(
      c(
        "The grid's fits would take {format_bytes(bytes)}, and the limit is {format_bytes(limit)}.",
        i = "Try fewer values of {.arg G}, fewer models or fewer variables.",
        i = "If there is memory to spare, raise {.code options(mfabiclust.maxBytes)}."
      ),
      "size", call
    )
  }
}

check_fit_count <- function(count, call, exhaustive = FALSE) {
  if (count > most_fits) {
    abort(
      c(
        "The grid has {if (count < 1e15) format_count(count) else 'over 10^15'} fits, and the limit
         is {format_count(most_fits)}.",
        i = "Try fewer values of {.arg G} or {.arg q}.",
        i = if (exhaustive) "Or use {.code qSearch = \"greedy\"}, which varies one q at a time."
      ),
      "size", call
    )
  }
}

# The `models` and values of `q` that can be fitted with `G` clusters, and the `skipped` rest.
plan_clusters <- function(G, q, models, problem) {
  skip <- function(q, why, models) {
    status <- paste("skipped:", why$reason)
    lapply(models, function(model) {
      list(modelName = model, G = G, q = list(q), status = status, remedy = why$remedy)
    })
  }
  if (is.list(q)) q <- q[lengths(q) == G]
  blocked <- clusters_obstacle(G, problem)
  if (is.null(blocked) && length(q) == 0) {
    blocked <- obstacle("no vector in q has this length", "Leave `G` out: the list `q` sets it.")
  }
  if (!is.null(blocked)) {
    return(list(skipped = skip(NA_integer_, blocked, models)))
  }
  obstacles <- lapply(q, groups_obstacle, group_limits(problem))
  impossible <- lengths(obstacles) > 0
  obstacles <- obstacles[impossible]
  skipped <- Map(function(q, why) skip(rep_len(q, G), why, models), q[impossible], obstacles)
  q <- q[!impossible]

  unequal <- Filter(function(sizes) any(sizes != sizes[1]), q)
  tied <- models[!allows_unequal_q(models)]
  needs_uu <- obstacle("only UU** models allow unequal q", "Add one to `modelNames`.")
  skipped <- c(skipped, lapply(unequal, skip, needs_uu, tied))
  if (length(unequal) == length(q)) models <- setdiff(models, tied)
  list(G = G, q = q, models = if (length(q) > 0) models, skipped = flatten(skipped))
}

# The `reason` goes in the table of fits. The `remedy` is shown if nothing is left to fit.
obstacle <- function(reason, ...) list(reason = reason, remedy = paste0(...))

most_clusters <- function(problem) {
  rows <- if (is.null(problem$weights)) nrow(problem$data) else sum(problem$weights > 0)
  min(rows, total_weight(problem) %/% 2)
}

clusters_obstacle <- function(G, problem) {
  most <- most_clusters(problem)
  seen <- length(problem$subset)
  labels <- nlevels(problem[["class"]])
  open <- sum(is.na(problem[["class"]]))
  if (G > most) {
    obstacle("too few rows for so many clusters", "Each needs 2, so `G` can be at most ", most, ".")
  } else if (G < labels) {
    obstacle("fewer clusters than labels in class", "`G` must be at least ", labels, ".")
  } else if (labels > 0 && G > labels + open) {
    obstacle("more clusters than class leaves rows for", "`G` can be at most ", labels + open, ".")
  } else if (seen > 0 && 2 * G > seen) {
    obstacle("too few rows in the start's subset", "`initialization$subset` needs 2 per cluster.")
  }
}

groups_obstacle <- function(q, limits) {
  if (max(q) > limits[2]) {
    obstacle("too few variables for so many groups", "`q` can be at most ", limits[2], ".")
  } else if (min(q) < limits[1]) {
    obstacle("fewer groups than labels in columnClass", "`q` must be at least ", limits[1], ".")
  }
}

abort_impossible <- function(skipped, call) {
  explain <- function(fit) c(paste0(sub("^s", "S", fit$status), "."), fit$remedy)
  lines <- unlist(unique(lapply(skipped, explain)))
  bullets <- sprintf("{lines[%d]}", seq_along(lines))
  names(bullets) <- rep_len(c("x", "i"), length(lines))
  abort(c("No model could be fitted.", bullets), "fit", call)
}
