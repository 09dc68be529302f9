# Samples coloured by a class or a measurement, as a bar beside a heatmap or as points.
#
# A bar has a `title`, its `classes` (a value for each sample drawn), and the `labels` and `colours`
# of its key. A continuous one has numbers for classes, a `scale`, and the `ticks` that are
# labelled.

# The bar of the `clusters` and those of the `annotation`, for these `rows` of the fit.
sample_bars <- function(fit, annotation, colours, rows, call) {
  clusters <- list(
    title = "Cluster", classes = cluster_factor(fit$classification[rows], fit$G),
    labels = as.character(seq_len(fit$G)), colours = cluster_colours(fit$G)
  )
  # Clusters that are asked for as an annotation keep their colours.
  bars <- lapply(annotation_bars(fit, annotation, call, rows), function(bar) {
    if (bar$title == "cluster" && identical(bar$classes, clusters$classes)) clusters else bar
  })
  bars <- recolour_bars(c(list(clusters), bars), colours, call)
  list(clusters = bars[[1]], annotation = bars[-1])
}

# No two bars share a colour.
annotation_bars <- function(fit, annotation, call, rows = seq_len(fit$n)) {
  columns <- annotation_columns(fit, annotation, rows, call)
  titles <- one_line(rlang::names2(columns))
  titles[titles == ""] <- paste("Class", which(titles == ""))
  bars <- vector("list", length(columns))
  ramps <- cumsum(!vapply(columns, is.factor, NA))
  taken <- character()
  for (i in seq_along(bars)) {
    if (is.factor(columns[[i]])) {
      bars[[i]] <- class_bar(titles[i], columns[[i]], taken, call)
      taken <- c(taken, bars[[i]]$colours)
    } else {
      bars[[i]] <- continuous_bar(titles[i], columns[[i]], ramp_colours(ramps[[i]]))
    }
  }
  bars
}

class_bar <- function(title, classes, taken, call) {
  count <- nlevels(classes)
  most <- clamp(length(classes) %/% 2, most_classes, 60)
  if (count < 1 || count > most) {
    abort(c(
      "Annotation {.val {title}} has {count} different values, but a bar shows 1 to {most}
       classes.",
      i = if (count > 0) "Leave out IDs, and merge rare classes."
    ), "argument", call)
  }
  list(
    title = title, classes = classes, labels = one_line(levels(classes)),
    colours = class_colours(count, taken)
  )
}

# Its key shows a few round values.
continuous_bar <- function(title, values, ramp) {
  if (inherits(values, "difftime")) values <- as.numeric(values)
  limits <- if (any(is.finite(values))) range(values[is.finite(values)]) else c(0, 0)
  if (limits[1] == limits[2]) limits[2] <- limits[2] + 1
  ticks <- pretty(limits, 4)
  ticks <- ticks[ticks >= limits[1] & ticks <= limits[2]]
  if (length(ticks) < 2) ticks <- limits
  bar <- list(
    title = title, classes = as.numeric(values), scale = new_scale(title, as.numeric(limits)),
    ticks = as.numeric(ticks), labels = format(ticks, trim = TRUE)
  )
  with_ramp(bar, ramp)
}

with_ramp <- function(bar, ramp) {
  bar$scale$colours <- grDevices::colorRampPalette(ramp)(255)
  bar$colours <- scale_colours(bar$ticks, bar$scale)
  bar
}

bar_colours <- function(bar, classes = bar$classes) {
  if (!is.null(bar$scale)) {
    return(scale_colours(classes, bar$scale))
  }
  replace(bar$colours[classes], is.na(classes), missing_colour)
}

bar_titles <- function(bars) vapply(bars, `[[`, "", "title")

# What a key calls the missing values of a bar, or NULL if it has none.
missing_label <- function(bar) {
  if (anyNA(bar$classes)) if ("NA" %in% bar$labels) "(missing)" else "NA"
}

# The user's `colours` are a list by the bars' titles. With one annotation or none, they may be
# given bare.
recolour_bars <- function(bars, colours, call) {
  titles <- bar_titles(bars)
  if (!is.null(colours) && !is.list(colours) && length(bars) <= 2) {
    colours <- stats::setNames(list(colours), titles[length(bars)])
  }
  colours <- check_list(colours, unique(titles), "colours", call)
  lapply(bars, function(bar) {
    given <- colours[[bar$title]]
    if (is.null(given)) bar else recolour_bar(bar, given, call)
  })
}

recolour_bar <- function(bar, colours, call) {
  refuse <- function(problem, ...) {
    abort(c(paste("The {.arg colours} of {.val {bar$title}}", problem), ...), "argument", call)
  }
  is_colour <- function(x) !inherits(try(grDevices::col2rgb(x), silent = TRUE), "try-error")
  if (!is.character(colours) || anyNA(colours) || !is_colour(colours)) {
    refuse("must be names or codes of colours, such as {.val navy} or {.val #D55E00}.")
  }
  if (!is.null(bar$scale)) {
    if (length(colours) < 2) refuse("must be two or more, from the lowest value to the highest.")
    return(with_ramp(bar, colours))
  }
  at <- if (is.null(names(colours))) seq_along(bar$labels) else match(bar$labels, names(colours))
  if (all(is.na(at)) || any(at > length(colours), na.rm = TRUE)) {
    refuse(
      "must be one for each class, or be named by class.",
      i = "The classes are {list_some(bar$labels, quote_text)}."
    )
  }
  bar$colours <- ifelse(is.na(at), bar$colours, unname(colours[at]))
  bar
}
