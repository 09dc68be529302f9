# The row starts for each G: which to make, when to fall back, and the record of both.

# Sums of posteriors may fall short of a whole number of rows by this much.
size_rounding <- 1e-6

# How often k-means may set outliers aside, before a random start takes over.
fallback_attempts <- 5

# `rows` has the starts of each G, for the engine; `record` is for the user. `deliver(G, starts)` is
# called as soon as each G has its own.
row_starts <- function(problem, settings, G, deliver = skip_step) {
  is_given <- !is.null(problem$start)
  start_at <- if (is_given) given_start(problem) else computed_starts(problem, settings, G)
  if (settings$verbose) cli::cli_progress_bar("Starting", total = length(G))
  made <- vector("list", length(G))
  for (i in seq_along(G)) {
    made[[i]] <- start_at(G[i])
    deliver(G[i], unname(made[[i]]$starts))
    if (settings$verbose) cli::cli_progress_update()
  }
  list(
    rows = rlang::set_names(lapply(made, function(one) unname(one$starts)), G),
    record = data.frame(
      G = G,
      method = vapply(made, function(one) toString(unique(names(one$starts))), ""),
      fallback = vapply(made, function(one) one$fallback %||% NA_character_, "")
    )
  )
}

# Each of these two gives a function from one G to its `starts`, and the reason for any `fallback`.
given_start <- function(problem) {
  z <- with_known_classes(problem$start, problem$class)
  function(G) list(starts = list(user = list(rows = seq_len(nrow(z)), z = z)))
}

computed_starts <- function(problem, settings, tried) {
  everyone <- seq_len(nrow(problem$data))
  open <- tried[tried > 1 & (is.null(problem$class) | anyNA(problem$class))]
  if (length(open) > 0) {
    rows <- start_rows(problem)
    space <- start_space(
      problem, rows, max(open), identical(settings$loadings, "free"), "t" %in% settings$tails
    )
    wanted <- wanted_start(space, problem, settings)
  }
  function(G) {
    if (G %in% open) {
      found <- starts_for(G, wanted, space, settings)
      found$starts <- place_starts(found$starts, rows, problem, settings$control$minSize)
      found
    } else {
      z <- with_known_classes(matrix(1, length(everyone), G), problem$class)
      only <- list(rows = everyone, z = z)
      list(starts = if (G > 1) list(class = only) else list(none = only))
    }
  }
}

# On large, high-dimensional data the search is brief and depends little on its start, so mclust's
# slowest models, which would take a good part of the time, are left out.
wanted_start <- function(space, problem, settings) {
  method <- settings$initialization$method
  fitter <- engine_method_properties(settings$method, nrow(problem$data), length(problem$columns))
  if (method == "mclust" && fitter$is_frugal) {
    mclust_start(space, without = rotating_models)
  } else {
    start_methods[[method]](space)
  }
}

# Posteriors for the rows of `space`, named by their method. A row of zeros is left out.
starts_for <- function(G, wanted, space, settings) {
  method <- settings$initialization$method
  enough <- max(2, min(settings$control$minSize, nrow(space) %/% G))
  starts <- rlang::set_names(list(try_start(wanted, G)), method)
  smallest <- smallest_cluster(starts[[1]])
  fallback <- NULL
  if (smallest < enough) {
    rows <- if (smallest == 1) "1 row" else paste(smallest, "rows")
    outcome <- if (is.null(starts[[1]])) "failed" else paste("gave a cluster of", rows)
    fallback <- paste(method, outcome)
    # A tiny cluster may be real, and the models that share all variances can fit it.
    starts <- c(fallback_start(space, G, enough), starts[smallest >= 2])
  }
  more <- lapply(seq_len(settings$initialization$nstart - 1), function(i) {
    try_start(if (method == "random") wanted else kmeans_start(space, runs = 1), G)
  })
  names(more) <- rep(if (method == "random") "random" else "kmeans", length(more))
  more <- c(more, lapply(further_starts(settings), function(prepare) try_start(prepare(space), G)))
  starts <- c(starts, Filter(function(z) smallest_cluster(z) >= 2, more))
  partitions <- lapply(starts, function(z) match(row_argmax(z), unique(row_argmax(z))))
  list(starts = starts[!duplicated(partitions)], fallback = fallback)
}

# The methods that are tried beside the one that was asked for.
further_starts <- function(settings) {
  method <- settings$initialization$method
  if (settings$method == "search") {
    others <- start_methods[setdiff(c("kmeans", "hc"), method)]
    # A brisk search does not move the rows far, so it needs starts that differ.
    c(others, if (isTRUE(settings[["brisk"]])) list(sphered = sphered_start))
  } else if (method == "mclust" && "t" %in% settings$tails) {
    # mclust's normal mixtures may spend a cluster on the tails of the others.
    start_methods["kmeans"]
  }
}

# A starting method that fails leads to the next one, and its warnings say nothing about the fit.
try_start <- function(start, G) {
  z <- tryCatch(suppressWarnings(start(G)), error = function(error) NULL)
  if (is.matrix(z) && ncol(z) == G && !anyNA(z)) unname(z)
}

smallest_cluster <- function(z) if (is.null(z)) 0 else floor(min(colSums(z)) + size_rounding)

# k-means, again and again without the rows of its too small clusters, which are outliers.
fallback_start <- function(space, G, enough) {
  kept <- seq_len(nrow(space))
  for (attempt in seq_len(fallback_attempts)) {
    z <- try_start(kmeans_start(space[kept, , drop = FALSE]), G)
    if (is.null(z)) break
    small <- which(colSums(z) < enough)
    if (length(small) == 0) {
      whole <- matrix(0, nrow(space), G)
      whole[kept, ] <- z
      return(list(kmeans = whole))
    }
    kept <- kept[!row_argmax(z) %in% small]
  }
  list(random = random_start(space)(G))
}

# Ties each start to its rows of the data, once each, and makes it agree with the known labels.
place_starts <- function(starts, rows, problem, enough) {
  first <- !duplicated(rows)
  starts <- lapply(starts, function(z) list(rows = rows[first], z = z[first, , drop = FALSE]))
  labels <- problem$class
  if (is.null(labels)) {
    return(starts)
  }
  known <- which(!is.na(labels))
  G <- ncol(starts[[1]]$z)
  of_known <- list(rows = known, z = indicators(as.integer(labels[known]), G))
  starts <- lapply(starts, function(start) {
    z <- start$z[, match_to_labels(start$z, labels[start$rows]), drop = FALSE]
    unknown <- is.na(labels[start$rows])
    list(rows = c(known, start$rows[unknown]), z = rbind(of_known$z, z[unknown, , drop = FALSE]))
  })
  c(if (smallest_cluster(of_known$z) >= max(2, enough)) list(class = of_known), starts)
}

# An order of the clusters in which the k-th holds most of the k-th label.
match_to_labels <- function(z, labels) {
  overlap <- table(labels, factor(row_argmax(z), seq_len(ncol(z))))
  sources <- integer(nrow(overlap))
  for (i in seq_along(sources)) {
    best <- arrayInd(which.max(overlap), dim(overlap))
    sources[best[1]] <- best[2]
    overlap[best[1], ] <- overlap[, best[2]] <- -1
  }
  union(sources, seq_len(ncol(z)))
}
