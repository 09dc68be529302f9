# What is known about the samples, from the user's `annotation` to a vector for each column.

# A named list of vectors, each with a value for these `rows` of the fit.
annotation_columns <- function(fit, annotation, rows, call) {
  if (is_list_of_names(annotation, fit)) {
    return(named_columns(fit, annotation, rows, call))
  }
  annotation <- plain_frame(annotation)
  if (!is.list(annotation) && !is.null(annotation)) annotation <- list(Class = annotation)
  check_annotation_vectors(annotation, call)
  columns <- if (is.data.frame(annotation)) {
    found <- locate(fit, "rows", annotation, nrow(annotation), "annotation", call, share = TRUE)
    without_ids(annotation, found, fitted_margin(fit, "rows"))
  } else {
    lapply(annotation, function(values) {
      values[locate(fit, "rows", names(values), length(values), "annotation", call, share = TRUE)]
    })
  }
  lapply(columns, annotation_values, rows)
}

# Classes become a factor before any rows are left out, so that every figure has the same ones.
annotation_values <- function(values, rows) {
  values <- unname(declared_missing_as_na(values))
  (if (is_continuous(values)) values else factor(values))[rows]
}

# Numbers with more different values than this are measurements, and text is an ID.
most_classes <- 24

# A few numbers, each shared by several rows, are grades or batches.
is_continuous <- function(values) {
  if (!is.numeric(values) && !inherits(values, c("Date", "POSIXct", "difftime"))) {
    return(FALSE)
  }
  count <- length(unique(values[is.finite(values)]))
  count > most_classes || (count > 9 && count > sum(is.finite(values)) / 2)
}

check_annotation_vectors <- function(columns, call) {
  for (i in seq_along(columns)) {
    if (!is.atomic(columns[[i]]) || !is.null(dim(columns[[i]]))) {
      abort(c(
        "Annotation {place_labels(names(columns), i)} must be a vector, not
         {describe_value(columns[[i]])}.",
        i = "Give {.arg annotation} a value for each row, or a data frame of such columns."
      ), "argument", call)
    }
  }
}

# Too few to be a value for each sample, and without the repeats that classes would have.
is_list_of_names <- function(annotation, fit) {
  rlang::is_bare_character(annotation) && is.null(dim(annotation)) &&
    length(annotation) < fit$n && !anyDuplicated(annotation) &&
    !any(names(annotation) %in% fitted_names(fit, "rows"))
}

# Each of the `names` is a column of the fit's sample data, or else a variable's ID or label.
named_columns <- function(fit, names, rows, call) {
  sheet <- nameable_columns(fit)
  in_sheet <- names %in% names(sheet)
  index <- find_variables(fit, names[!in_sheet], measured_index(fit))
  if (anyNA(index)) refuse_annotation_names(names[!in_sheet], which(is.na(index)), sheet, call)
  check_annotation_vectors(sheet[names[in_sheet]], call)

  columns <- lapply(sheet[names[in_sheet]], annotation_values, rows)
  if (length(index) > 0) {
    values <- unname(variable_values(fit, index, rows))
    columns <- c(columns, stats::setNames(split(values, col(values)), variable_labels(fit, index)))
  }
  columns <- columns[order(c(which(in_sheet), which(!in_sheet)))]
  titles <- rlang::names2(names)
  stats::setNames(columns, ifelse(titles == "", names(columns), titles))
}

# The fit's sample data, and then what the fit itself knows of each sample.
nameable_columns <- function(fit) {
  sheet <- as.list(fit[["sampleData"]])
  own <- list(cluster = cluster_factor(fit$classification, fit$G))
  batches <- fit[["stage"]]$batches
  if (length(batches) > 0) own$batch <- interaction(batches, drop = TRUE, sep = ", ")
  c(sheet, own[setdiff(names(own), names(sheet))])
}

refuse_annotation_names <- function(names, unknown, sheet, call) {
  abort(c(
    "{.arg annotation} has {name_places('name', names, unknown)}, but no column about the samples
     and no variable is called so.",
    i = "The fit holds {list_some(names(sheet), quote_text, most = 30)}.",
    i = "For anything else, give a value for each sample, or a data frame of them."
  ), "argument", call)
}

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
