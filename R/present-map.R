# The map of the samples: a UMAP of their components.

# Each sample's neighbours are sought in this many random trees.
map_neighbours <- 15
map_trees <- 20

# The candidates that the search for a sample's neighbours looks at. In few dimensions the trees
# offer the same ones, and only the full number is sure to hold enough. In many, half will do.
map_candidates <- function(dimensions) {
  map_neighbours * map_trees / if (dimensions < map_neighbours) 1 else 2
}

# The coordinates of these `rows` of the fit. A sample has the same ones whichever others are asked
# for, at every resolution of the fit, and in every run of R.
sample_map <- function(fit, rows = seq_len(fit$n), call = rlang::caller_env()) {
  check_installed("uwot", call)
  threads <- check_threads(getOption("mfabiclust.threads", 2L), call)
  map <- place_on_map(fit, rows, map_landmarks(fit, 10000), threads)
  `dimnames<-`(map, list(fitted_names(fit, "rows")[rows], c("UMAP1", "UMAP2")))
}

# UMAP lays out the `landmarks`, and the other `rows` are placed among them.
place_on_map <- function(fit, rows, landmarks, threads) {
  model <- remembered_umap(map_input(fit, landmarks), threads)
  map <- model$embedding[match(rows, landmarks), , drop = FALSE]
  others <- which(!rows %in% landmarks)
  for (block in split(others, seq_along(others) %/% 50000)) {
    # With no epochs, a sample goes to the weighted mean of its nearest landmarks.
    map[block, ] <- with_fixed_seed(uwot::umap_transform(
      map_input(fit, rows[block]), model,
      n_epochs = 0, search_k = map_candidates(ncol(fit$components)), n_threads = threads,
      verbose = FALSE
    ))
  }
  map
}

# The finest clusters each keep some landmarks, so that a rare type has a place of its own.
map_landmarks <- function(fit, most) {
  labels <- fit$resolutions$classification
  finest <- labels[, which.max(as.integer(colnames(labels)))]
  stratified_rows(finest, most, fewest = 50)
}

# UMAP starts from the first two components, so a lone one is given twice.
map_input <- function(fit, rows) {
  columns <- rep_len(seq_len(ncol(fit$components)), max(ncol(fit$components), 2))
  unname(fit$components[rows, columns, drop = FALSE])
}

# The last UMAP is kept, since users colour one map in many ways.
last_umap <- new.env(parent = emptyenv())

remembered_umap <- function(x, threads) {
  if (!identical(last_umap$input, x)) {
    model <- with_fixed_seed(uwot::umap(
      x,
      n_neighbors = min(map_neighbours, nrow(x) - 1), min_dist = 0.3, n_trees = map_trees,
      init = map_start(x), n_epochs = if (nrow(x) > 2000) 200 else 500, ret_model = TRUE,
      n_threads = threads,
      # Several threads would make the descent depend on their timing.
      n_sgd_threads = 0, verbose = FALSE
    ))
    list2env(list(input = x, model = model), last_umap)
  }
  last_umap$model
}

# Starting from the first two components keeps the map's large-scale arrangement like theirs.
map_start <- function(x) {
  start <- scale(x[, 1:2], scale = FALSE)
  matrix(10 * start / max(abs(start), .Machine$double.xmin), ncol = 2)
}
