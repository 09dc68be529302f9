# Kaplan-Meier curves above the numbers at risk.

survival_figure <- function(fit, traits = NULL, subtype = NULL, call, adjust = NULL,
                            subject = NULL) {
  traits <- read_traits(fit, traits, call, adjust, subject)
  outcome <- first_outcome(traits, call)
  inform_traits(traits, set_aside = traits$set_aside[0, ])
  if (!is.null(subtype)) {
    subtype <- check_count(subtype, "subtype", call)
    count <- nrow(fit_subtypes(fit)$table)
    if (subtype > count) {
      abort("{.arg subtype} is {subtype}, but the fit has {count} subtype{?s}.", "argument", call)
    }
  }
  new_figure(draw_survival, survival_layout(fit, outcome, traits$design, subtype))
}

survival_traits <- function(traits) Filter(function(trait) trait$type == "survival", traits$usable)

first_outcome <- function(traits, call) {
  outcomes <- survival_traits(traits)
  if (length(outcomes) == 0) {
    refused <- traits$set_aside[grepl("^(survival|times)", traits$set_aside$reason), ]
    abort(c(
      "{.arg traits} has no survival to draw.",
      x = if (nrow(refused) > 0) "It has {set_aside_lines(refused)}.",
      i = "Give it a column such as {.code survival::Surv(time, event)}."
    ), "argument", call)
  }
  if (length(outcomes) > 1) {
    inform(c(
      "Drawing {quote_text(names(outcomes)[1])}, the first of {length(outcomes)} survival traits.",
      i = "For another, give it alone as {.arg traits}."
    ), "traits")
  }
  outcomes[[1]]
}

draw_survival <- function(layout, page) {
  page <- draw_note(layout$note, page)
  open_box(page)
  for (line in layout$verdict) {
    fitted_text(mean(page$x), page$y[2], line, diff(page$x), 0.95, adj = c(0.5, 1))
    page <- inset(page, top = lines_high(1))
  }
  count <- length(layout$curves)
  step <- min(lines_high(1), 0.4 * diff(page$y) / (count + 1))
  left <- text_width(layout$labels, 0.9) + text_width(max(layout$at_risk)) / 2 + lines_high(2)
  page <- inset(page, right = lines_high(1))
  table <- inset(page, top = diff(page$y) - step * (count + 1))
  chart <- inset(page, left = left, bottom = diff(table$y) + lines_high(2.5), top = lines_high(0.3))
  limits <- layout$limits + c(0, 0.02) * diff(layout$limits)

  open_box(chart, limits, c(-0.02, 1.02))
  if (count <= 3) Map(draw_band, layout$curves, layout$colours)
  Map(draw_curve, layout$curves, layout$colours, curve_dashes(count))
  draw_axis(1, layout$ticks)
  draw_axis(2, 0:4 / 4, paste0(0:4 * 25, "%"))
  margin_text(paste(c("Time", layout$units), collapse = " in "), 1, 1.4, diff(chart$x))
  margin_text(paste0("Free of the event (", layout$outcome, ")"), 2, 2.8, diff(chart$y))
  draw_frame()
  at <- chart$x[1] + (layout$ticks - limits[1]) / diff(limits) * diff(chart$x)
  draw_at_risk(layout, table, at, step)
}

# Beyond the first colours, dashes help to tell the curves apart.
curve_dashes <- function(count) c("solid", "42", "11")[(seq_len(count) - 1) %/% 8 %% 3 + 1]

draw_band <- function(curve, colour) {
  # The band ends where the curve reaches zero.
  last <- sum(!is.na(curve$lower))
  x <- rep(c(curve$time, max(curve$time))[seq_len(last + 1)], c(1, rep(2, last - 1), 1))
  side <- function(values) rep(values[seq_len(last)], each = 2)
  graphics::polygon(
    c(x, rev(x)), c(side(curve$lower), rev(side(curve$upper))),
    col = grDevices::adjustcolor(colour, 0.13), border = NA
  )
}

draw_curve <- function(curve, colour, dashes) {
  graphics::lines(curve$time, curve$share, type = "s", col = colour, lwd = 1.8, lty = dashes)
  marks <- thin(which(curve$censored), 150)
  graphics::points(curve$time[marks], curve$share[marks], pch = 3, cex = 0.6, col = colour)
}

# The table is also the legend. `at` is where its columns stand, and `step` the height of a row.
draw_at_risk <- function(layout, box, at, step) {
  open_box(box)
  cex <- 0.9 * step / lines_high(1)
  y <- box$y[2] - step * (seq_along(layout$labels) + 0.5)
  write <- function(x, y, text, ...) graphics::text(x, y, text, cex = cex, xpd = TRUE, ...)
  write(box$x[1], box$y[2] - step / 2, "Number at risk", font = 2, adj = 0)
  graphics::segments(
    box$x[1], y, box$x[1] + lines_high(1.2),
    col = layout$colours, lwd = 2.5, lty = curve_dashes(length(y)), lend = "butt", xpd = TRUE
  )
  write(box$x[1] + lines_high(1.5), y, layout$labels, adj = 0)
  write(at[col(layout$at_risk)], y[row(layout$at_risk)], format_count(layout$at_risk))
}

# Kaplan-Meier curves of the clusters, or of a subtype and the other samples.

# `trait` and `design` are from read_traits(). `subtype` is a number, or NULL for the clusters.
survival_layout <- function(fit, trait, design, subtype = NULL) {
  if (is.null(subtype)) {
    item <- new_item("clusters", "all", factor(fit$classification))
    labels <- paste("Cluster", levels(item$values))
    colours <- cluster_colours(fit$G)[as.integer(levels(item$values))]
  } else {
    item <- subtype_item(subtype, fit_subtypes(fit))
    labels <- c("Others", paste("Subtype", subtype))
    colours <- c(frame_colour, class_colours(4)[4])
  }
  if (length(labels) == 1) labels <- "All samples"
  known <- item$known & trait$known & design$known
  drawn <- which(known)
  # A subject counts once in each curve, however many of its samples are there.
  if (!is.null(design$subject)) {
    entries <- lapply(list(design$subject, item$values, trait$values), `[`, drawn)
    drawn <- drawn[!duplicated(Reduce(cross_codes, entries))]
  }
  rows <- split(drawn, item$values[drawn])
  shown <- lengths(rows) > 0
  times <- event_time(trait$values)
  limits <- range(0, times[known], if (all(times[known] == 0)) 1)
  ticks <- Filter(function(tick) tick >= limits[1] && tick <= limits[2], pretty(limits, 6))
  list(
    curves = lapply(unname(rows[shown]), function(group) kaplan_meier(trait$values[group])),
    labels = labels[shown], colours = colours[shown], limits = limits, ticks = ticks,
    at_risk = do.call(rbind, lapply(unname(rows[shown]), function(group) {
      vapply(ticks, function(tick) sum(times[group] >= tick), 0L)
    })),
    outcome = one_line(trait$name), units = attr(trait$values, "inputAttributes")$time$units,
    verdict = survival_test_text(associate(item, trait, design), labels[shown]),
    note = c(
      if (!is.null(design$subject)) "A subject counts once in a curve",
      if (length(design$covariates) > 0) {
        paste("Only the test allows for", list_some(names(design$covariates), one_line))
      },
      if (!all(known)) paste("Unknown for", count_of(sum(!known), "sample")),
      if (!all(shown)) paste("None known in", toString(tolower(labels[!shown])))
    )
  )
}

# The steps of one curve with its 95% band, and whether a sample was `censored` at each.
kaplan_meier <- function(outcome) {
  curve <- survival::survfit(outcome ~ 1)
  steps <- data.frame(
    time = c(min(0, curve$time), curve$time), share = c(1, curve$surv),
    lower = c(1, curve$lower), upper = c(1, curve$upper), censored = c(FALSE, curve$n.censor > 0)
  )
  steps[thin(seq_len(nrow(steps)), 2000), ]
}

# `row` is from associate(). A hazard ratio is given where there is only one to give.
survival_test_text <- function(row, labels) {
  if (!is.null(row)) {
    c(
      paste0(
        capitalised(row$test), " ", format_p(row$p),
        if (length(labels) == 2 && row$measure == "hazard ratio") {
          paste0(". Hazard ratio of ", tolower(labels[2]), ": ", format_ratio(row))
        }
      ),
      row$caution
    )
  }
}
