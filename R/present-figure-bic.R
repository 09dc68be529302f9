# `points` holds each model's best score at each value of the settings in `over`; those of q
# are at the best G. `x` is a fit or a grid.
bic_layout <- function(x, over = NULL, call = rlang::caller_env()) {
  grid <- if (inherits(x, "mfabiclustBIC")) attributes(x) else x
  fits <- ranked_fits(with_tails(grid$fits), grid$criterion)
  at_best <- fits[fits$G == fits$G[1], ]
  points <- rbind(
    best_per_model(fits, "G"), best_per_model(at_best, "q"),
    best_per_model(fits, "loadings"), best_per_model(fits, "factors"), best_per_model(fits, "tails")
  )
  over <- bic_axes(over, points, call)
  points <- points[points$over %in% over, ]
  titles <- c(
    G = "Row clusters, G", loadings = "Loadings", factors = "Factors", tails = "Tails",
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
    tails = factor(fits$tails, intersect(c("normal", "t"), fits$tails)),
    uneven = lengths(lapply(fits$q, unique)) > 1, score = fits[[tolower(criterion)]],
    dropped = startsWith(fits$status, "dropped")
  )
  top <- max(ranked$score, na.rm = TRUE) - score_rounding
  ranked[order(-pmin(ranked$score, top), na.last = NA), ]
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

bic_figure <- function(x, over = NULL, ylim = NULL, call) {
  if (!is.null(ylim) && !(is.numeric(ylim) && length(ylim) == 2 && rises(ylim))) {
    abort("{.arg ylim} must be two finite numbers, the lower one first.", "argument", call)
  }
  new_figure(draw_bic, c(bic_layout(x, over, call), list(ylim = ylim)))
}

rises <- function(limits) all(is.finite(limits)) && limits[1] < limits[2]

draw_bic <- function(layout, page) {
  styles <- layout$styles
  legend <- new_legend("Model", styles$model, styles$colour, styles$pch)
  page <- draw_keys(draw_note(layout$note, page), legends = list(legend))
  cells <- tile_boxes(page, length(layout$titles), aspect = 1.1)
  for (i in seq_along(cells)) {
    points <- layout$points[layout$points$over == names(layout$titles)[i], ]
    ylim <- layout$ylim %||% padded_range(points$score)
    open_bic_chart(cells[[i]], points, ylim, layout$titles[[i]], layout$criterion)
    draw_bic_curves(points, styles)
  }
}

open_bic_chart <- function(box, points, ylim, xlab, ylab) {
  x <- unique(points$x)
  if (!points$over[1] %in% c("G", "q")) {
    open_chart(box, range(x) + c(-0.5, 0.5), ylim, xlab, ylab)
    draw_axis(1, x, FALSE)
    margin_text(unique(points$label), 1, 0.25, graphics::par("pin")[1] / length(x), 0.9, at = x)
  } else if (max(x) > 20 * min(x)) {
    # The search takes q upwards in growing steps.
    open_chart(box, exp(padded_range(log(x))), ylim, xlab, ylab, log = "x")
    draw_axis(1)
  } else {
    open_chart(box, padded_range(x, 0.07), ylim, xlab, ylab)
    draw_axis(1, whole_ticks(x))
  }
}

draw_bic_curves <- function(points, styles) {
  for (i in seq_len(nrow(styles))) {
    curve <- points[points$model == styles$model[i], ]
    shades <- c(styles$colour[i], grDevices::adjustcolor(styles$colour[i], 0.35))
    graphics::lines(curve$x, curve$score, col = shades[1 + all(curve$dropped)], lwd = 0.8)
    graphics::points(curve$x, curve$score, col = shades[1 + curve$dropped], pch = styles$pch[i])
  }
  graphics::points(points$x[points$best], points$score[points$best], cex = 2.4, lwd = 1.2)
}
