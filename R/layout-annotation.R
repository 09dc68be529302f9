# What is known about the rows, as bars beside a heatmap.

most_classes <- 24

# Each annotation as a bar: its `title`, its `classes` (a value for every row of the fit), and the
# `labels` and `colours` of its key. A continuous one has numbers for classes, and a `scale`.
annotation_bars <- function(fit, annotation, call) {
  columns <- annotation_columns(fit, annotation, call)
  titles <- one_line(rlang::names2(columns))
  titles[titles == ""] <- paste("Class", which(titles == ""))
  bars <- vector("list", length(columns))
  ramps <- 0
  taken <- character()
  for (i in seq_along(bars)) {
    if (is_continuous(columns[[i]])) {
      bars[[i]] <- continuous_bar(titles[i], columns[[i]], ramps)
      ramps <- ramps + 1
    } else {
      bars[[i]] <- class_bar(titles[i], columns[[i]], taken, call)
      taken <- c(taken, bars[[i]]$colours)
    }
  }
  bars
}

# A list of vectors, in the order of the fit's rows.
annotation_columns <- function(fit, annotation, call) {
  annotation <- plain_frame(annotation)
  if (!is.list(annotation) && !is.null(annotation)) annotation <- list(Class = annotation)
  for (i in seq_along(annotation)) {
    if (!is.atomic(annotation[[i]]) || !is.null(dim(annotation[[i]]))) {
      abort(c(
        "Annotation {place_labels(names(annotation), i)} must be a vector, not
         {describe_value(annotation[[i]])}.",
        i = "Give {.arg annotation} a value for each row, or a data frame of such columns."
      ), "argument", call)
    }
  }
  columns <- if (is.data.frame(annotation)) {
    rows <- locate(fit, "rows", annotation, nrow(annotation), "annotation", call)
    aligned <- new_frame(lapply(annotation, `[`, rows), seq_along(rows))
    without_ids(aligned, fitted_margin(fit, "rows"))
  } else {
    lapply(annotation, function(values) {
      values[locate(fit, "rows", names(values), length(values), "annotation", call)]
    })
  }
  lapply(columns, function(values) unname(declared_missing_as_na(values)))
}

# A few numbers, each shared by several rows, are grades or batches.
is_continuous <- function(values) {
  if (!is.numeric(values) && !inherits(values, c("Date", "POSIXct", "difftime"))) {
    return(FALSE)
  }
  count <- length(unique(values[is.finite(values)]))
  count > most_classes || (count > 9 && count > sum(is.finite(values)) / 2)
}

class_bar <- function(title, values, taken, call) {
  classes <- factor(values)
  count <- nlevels(classes)
  if (count < 1 || count > most_classes) {
    abort(c(
      "Annotation {.val {title}} has {count} different values, but a bar shows 1 to {most_classes}
       classes.",
      i = if (count > 0) "Leave out IDs, and merge rare classes."
    ), "argument", call)
  }
  colours <- class_colours(count, taken)
  list(title = title, classes = classes, labels = levels(classes), colours = colours)
}

# Each takes a ramp of one hue, unlike the heatmap's. Its key shows a few round values.
continuous_bar <- function(title, values, skip) {
  if (inherits(values, "difftime")) values <- as.numeric(values)
  limits <- range(values[is.finite(values)])
  ticks <- pretty(limits)
  ticks <- ticks[ticks >= limits[1] & ticks <= limits[2]]
  if (length(ticks) < 2) ticks <- limits
  ramp <- c("Purples 3", "Greens 3", "Oranges")[skip %% 3 + 1]
  scale <- new_scale(title, as.numeric(limits))
  scale$colours <- rev(grDevices::hcl.colors(280, ramp)[1:255])
  list(
    title = title, classes = as.numeric(values), scale = scale, ticks = as.numeric(ticks),
    labels = format(ticks, trim = TRUE), colours = scale_colours(as.numeric(ticks), scale)
  )
}

bar_colours <- function(bar, classes = bar$classes) {
  if (!is.null(bar$scale)) {
    return(scale_colours(classes, bar$scale))
  }
  replace(bar$colours[classes], is.na(classes), missing_colour)
}
