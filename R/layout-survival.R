# Kaplan-Meier curves of the clusters, or of a subtype and the other samples.

# `trait` is a survival trait from read_traits(). `subtype` is a number, or NULL for the clusters.
survival_layout <- function(fit, trait, subtype = NULL) {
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
  known <- item$known & trait$known
  rows <- split(which(known), item$values[known])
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
    verdict = log_rank_text(associate(item, trait), labels[shown]),
    note = c(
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
log_rank_text <- function(row, labels) {
  if (!is.null(row)) {
    c(
      paste0(
        "Log-rank ", format_p(row$p), if (length(labels) == 2) {
          paste0(". Hazard ratio of ", tolower(labels[2]), ": ", format_ratio(row))
        }
      ),
      row$caution
    )
  }
}
