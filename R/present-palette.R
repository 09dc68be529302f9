# Colours that colour-blind readers can tell apart: one palette for every figure.

frame_colour <- "grey35"
missing_colour <- "grey60"

# The members of a subtype, by its kind, and the high end of a gradient.
kind_colours <- c(distinct = "#111111", graded = "#C9A227", gradient = "#1B7868")

# Okabe and Ito's palette, with its yellow darkened to show on white.
okabe_ito <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999", "#B8AE1F"
)

# Paul Tol's muted palette, so that a known class is never mistaken for a cluster.
tol_muted <- c(
  "#332288", "#DDCC77", "#88CCEE", "#882255", "#44AA99", "#CC6677", "#117733", "#AA4499", "#999933"
)

# Cluster k has the same colour whatever the number of clusters.
cluster_colours <- function(n) extend_palette(okabe_ito, n, taken = tol_muted)

# Colours for `n` classes, none of which is `taken` by another annotation.
class_colours <- function(n, taken = character()) {
  extend_palette(setdiff(tol_muted, taken), n, c(okabe_ito, taken))
}

# The first `n` colours of a palette that goes on as Glasbey's do: each new colour is the one least
# like those before it. None is one of those `taken` elsewhere, or close to the last of them.
extend_palette <- function(palette, n, taken) {
  if (n <= length(palette)) {
    return(palette[seq_len(n)])
  }
  grid <- expand.grid(h = seq(0, 350, 10), c = seq(25, 70, 15), l = seq(32, 84, 6.5))
  candidates <- setdiff(grDevices::hcl(grid$h, grid$c, grid$l, fixup = FALSE), NA)
  positions <- perceived(candidates)
  # A colour counts as further away the longer ago it was taken.
  avoided <- perceived(c(taken, palette, "white", missing_colour))
  stretch <- c(1.5 + rev(seq_along(taken)) / 4, rep(1, length(palette) + 2))
  distances <- apply(avoided, 2, function(to) sqrt(colSums((positions - to)^2)))
  room <- apply(t(distances) * stretch, 2, min)
  lightness <- perceived(utils::tail(c("black", palette), 1))[1]
  while (length(palette) < n && any(room > 0)) {
    # Light and dark take turns, which sets even two classes well apart.
    best <- which.max(room * (1 + abs(positions[1, ] - lightness) / 100))
    lightness <- positions[1, best]
    palette <- c(palette, candidates[best])
    room <- pmin(room, sqrt(colSums((positions - positions[, best])^2)))
  }
  rep_len(palette, n)
}

# A column of CIELAB coordinates for each colour. Lightness counts most, since it also shows in
# print, and the axis from red to green least, since many readers see little of it.
perceived <- function(colours) {
  t(grDevices::convertColor(t(grDevices::col2rgb(colours)) / 255, "sRGB", "Lab")) * c(1.5, 0.5, 1)
}

# The ends of the i-th ramp for a measurement. Each has one hue, unlike the heatmap's, and starts
# dark enough for a point to show on white.
ramp_colours <- function(i) {
  darkest <- c("#3F007D", "#00582A", "#8C3A00", "#00505F", "#8E0152", "#4F4A00")
  c("#E6E6E6", darkest[(i - 1) %% length(darkest) + 1])
}

cluster_symbols <- function(n) rep_len(c(16, 17, 15, 18, 1, 2, 0, 5, 4), n)

# A colour scale. Values beyond `limits` take the colour at that end.
new_scale <- function(title, limits, diverging = TRUE, clipped = FALSE) {
  colours <- if (diverging) {
    grDevices::colorRampPalette(
      c("#0B3D75", "#3079B6", "#9CC9E0", "#FAFAFA", "#F5B08F", "#C8453B", "#760521"),
      space = "Lab"
    )(255)
  } else {
    grDevices::hcl.colors(255, "YlGnBu", rev = TRUE)
  }
  list(title = title, limits = limits, colours = colours, clipped = clipped)
}

scale_colours <- function(values, scale) {
  position <- clamp((values - scale$limits[1]) / diff(scale$limits), 0, 1)
  colours <- scale$colours[1 + round(position * (length(scale$colours) - 1))]
  structure(replace(colours, is.na(values), missing_colour), dim = dim(values))
}

scale_ticks <- function(scale) grDevices::axisTicks(scale$limits, log = FALSE, nint = 4)

# Black or white, whichever reads better on each colour.
ink_on <- function(colours) {
  ifelse(drop(c(0.299, 0.587, 0.114) %*% grDevices::col2rgb(colours)) > 125, "black", "white")
}
