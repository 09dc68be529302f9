bic_figure <- function(x, over = c("G", "q"), ylim = NULL, call) {
  if (!is.null(ylim) && !(is.numeric(ylim) && length(ylim) == 2 && rises(ylim))) {
    abort("{.arg ylim} must be two finite numbers, the lower one first.", "argument", call)
  }
  new_figure(draw_bic, c(bic_layout(x, over, call), list(ylim = ylim)))
}

rises <- function(limits) all(is.finite(limits)) && limits[1] < limits[2]

# `points` holds each model's best score at each G and, for the best G, at each q.
# `x` is a fit or a grid.
bic_layout <- function(x, over = c("G", "q"), call = rlang::caller_env()) {
  if (length(over) != 2 || !setequal(over, c("G", "q"))) {
    match_choice(over, c("G", "q"), call = call)
  }
  grid <- if (inherits(x, "mfabiclustBIC")) attributes(x) else x
  fits <- data.frame(
    model = grid$fits$modelName, G = grid$fits$G, q = vapply(grid$fits$q, max, 0),
    score = grid$fits[[tolower(grid$criterion)]], abandoned = startsWith(grid$fits$status, "dropped")
  )
  if (!any(is.finite(fits$score))) {
    abort(c(
      "No model was fitted, so there is no {grid$criterion} to plot.",
      i = "The column {.field status} of {.code attr(x, \"fits\")} gives the reasons."
    ), "argument", call)
  }
  ranking <- order(-fits$score, na.last = NA)
  fits <- fits[ranking, ]
  candidates <- list(G = fits, q = fits[fits$G == fits$G[1], ])
  points <- do.call(rbind, lapply(over, function(axis) best_per_model(candidates[[axis]], axis)))
  list(
    points = points, criterion = grid$criterion,
    styles = model_styles(unique(fits$model)),
    titles = c(
      G = "Row clusters, G",
      q = paste0(
        "Groups, ", if (any(lengths(lapply(grid$fits$q, unique)) > 1)) "largest ", "q, at G = ",
        fits$G[1]
      )
    )[over],
    note = paste0(
      "Ringed: ", describe_candidate(grid$fits[ranking[1], ]),
      if (any(points$abandoned)) ". Faint: stopped early, a lower bound"
    )
  )
}

# `fits` comes best first.
best_per_model <- function(fits, axis) {
  points <- data.frame(
    over = axis, x = fits[[axis]], fits[c("model", "score", "abandoned")],
    best = seq_len(nrow(fits)) == 1
  )
  points <- points[!duplicated(points[c("model", "x")]), ]
  points[order(points$model, points$x), ]
}

# Colour tells a code's first two letters and the symbol its last two, in every plot alike.
model_styles <- function(models) {
  first <- match(substr(models, 1, 2), c("UU", "CU", "UC", "CC", "UI", "CI"))
  last <- match(substr(models, 3, 4), c("UU", "UC", "CU", "CC"))
  styles <- data.frame(model = models, colour = cluster_colours(6)[first], pch = c(16, 17, 0, 4)[last])
  styles[order(first, last), ]
}

draw_bic <- function(layout, page) {
  styles <- layout$styles
  legend <- new_legend("Model", styles$model, styles$colour, styles$pch)
  page <- draw_keys(draw_note(layout$note, page), legends = list(legend))
  cells <- tile_boxes(page, length(layout$titles), aspect = 1.1)
  for (i in seq_along(cells)) {
    points <- layout$points[layout$points$over == names(layout$titles)[i], ]
    # The search takes q upwards in growing steps.
    stretched <- max(points$x) > 20 * min(points$x)
    open_chart(
      cells[[i]], if (stretched) exp(padded_range(log(points$x))) else padded_range(points$x),
      layout$ylim %||% padded_range(points$score), layout$titles[[i]], layout$criterion,
      log = if (stretched) "x" else ""
    )
    draw_axis(1, if (stretched) graphics::axTicks(1) else whole_ticks(points$x))
    draw_bic_curves(points, styles)
  }
}

draw_bic_curves <- function(points, styles) {
  for (i in seq_len(nrow(styles))) {
    curve <- points[points$model == styles$model[i], ]
    shades <- c(styles$colour[i], grDevices::adjustcolor(styles$colour[i], 0.35))
    graphics::lines(curve$x, curve$score, col = shades[1 + all(curve$abandoned)], lwd = 0.8)
    graphics::points(curve$x, curve$score, col = shades[1 + curve$abandoned], pch = styles$pch[i])
  }
  graphics::points(points$x[points$best], points$score[points$best], cex = 2.4, lwd = 1.2)
}
