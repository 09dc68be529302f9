# `points` holds each model's best score at each value of the settings in `over`; those of q
# are at the best G. `x` is a fit or a grid.
bic_layout <- function(x, over = NULL, call = rlang::caller_env()) {
  grid <- if (inherits(x, "mfabiclustBIC")) attributes(x) else x
  fits <- ranked_fits(grid$fits, grid$criterion)
  at_best <- fits[fits$G == fits$G[1], ]
  points <- rbind(
    best_per_model(fits, "G"), best_per_model(at_best, "q"),
    best_per_model(fits, "loadings"), best_per_model(fits, "factors")
  )
  over <- bic_axes(over, points, call)
  points <- points[points$over %in% over, ]
  titles <- c(
    G = "Row clusters, G", loadings = "Loadings", factors = "Factors",
    q = paste0("Groups, ", if (any(at_best$uneven)) "largest ", "q, at G = ", fits$G[1])
  )
  list(
    points = points, criterion = grid$criterion, titles = titles[over],
    styles = model_styles(unique(points$model)),
    note = c(
      paste("Ringed:", describe_candidate(grid$fits[fits$row[1], ])),
      if (any(points$dropped)) "Faint: stopped early, a lower bound"
    )
  )
}

# The fits that have a score, best first. As in picking the winner, rounding breaks no tie.
ranked_fits <- function(fits, criterion) {
  ranked <- data.frame(
    row = seq_len(nrow(fits)), model = fits$modelName, G = fits$G, q = vapply(fits$q, max, 0),
    loadings = factor(fits$loadings, intersect(c("binary", "signed", "free"), fits$loadings)),
    factors = factor(fits$factors, intersect(c("independent", "correlated"), fits$factors)),
    uneven = lengths(lapply(fits$q, unique)) > 1, score = fits[[tolower(criterion)]],
    dropped = startsWith(fits$status, "dropped")
  )
  ranked[order(-pmin(ranked$score, max(ranked$score, na.rm = TRUE) - 1e-6), na.last = NA), ]
}

# `fits` comes best first.
best_per_model <- function(fits, axis) {
  points <- data.frame(
    over = axis, x = as.numeric(fits[[axis]]), label = as.character(fits[[axis]]),
    fits[c("model", "score", "dropped")], best = seq_len(nrow(fits)) == 1
  )
  points <- points[!duplicated(points[c("model", "x")]), ]
  points[order(points$x), ]
}

# The default is every setting that took several values.
bic_axes <- function(over, points, call) {
  axes <- unique(points$over)
  if (!is.null(over)) {
    return(match_choices(over, axes, "over", call))
  }
  varied <- Filter(function(axis) diff(range(points$x[points$over == axis])) > 0, axes)
  if (length(varied) > 0) varied else "G"
}

# Colour tells a code's first two letters and the symbol its last two, in every plot alike.
model_styles <- function(models) {
  first <- match(substr(models, 1, 2), c("UU", "CU", "UC", "CC", "UI", "CI"))
  last <- match(substr(models, 3, 4), c("UU", "UC", "CU", "CC"))
  styles <- data.frame(
    model = models, colour = cluster_colours(6)[first], pch = c(16, 17, 0, 4)[last]
  )
  styles[order(first, last), ]
}
