# How often each sample stays with its cluster when part of the embedding is clustered afresh.

# A row for each row of the data's `scores`, and a column for each of its `partitions`.
resampled_stability <- function(data, engine, backend, call) {
  if (length(data$partitions) == 0) {
    return(numeric())
  }
  # Each resample of a large study costs more, and its clusters vary less.
  times <- if (length(data$pool) <= 1000) 30L else 10L
  Reduce(`+`, spread_work(seq_len(times), engine_stability, data, engine, backend, call)) / times
}

# Every sample's stability at one resolution. Where landmarks stood for the samples, it is worked
# out here, for this G alone, from the same resamples of the landmarks.
separation_stability <- function(partition, G, settings, call) {
  stage <- partition$stage
  if (is.null(stage[["landmarks"]])) {
    return(stored_stability(partition, G))
  }
  labels <- partition$resolutions$classification[, as.character(G)]
  collect_garbage(length(labels))
  data <- engine_points(partition$components, partition$recipe)
  data[c("pool", "partitions")] <- list(stage$landmarks, list(labels))
  engine <- c(settings[c("threads", "verbose")], seed = stage$seed)
  stays <- if (G > 1) c(resampled_stability(data, engine, NULL, call)) else rep(1, length(labels))
  stats::setNames(stays, names(labels))
}

stored_stability <- function(partition, G, ...) partition$stage$stability[, as.character(G)]
