# Survival as sheets write it: a status in words, times below zero, and a time beside a status.

event_words <- c(
  "dead", "deceased", "died", "death", "expired", "event", "yes", "y", "true", "1", "relapsed?",
  "recurred", "recurrence", "progressed", "progression", "recurred/progressed", "dead with tumou?r",
  "(dead|died) of disease", "dod"
)
censored_words <- c(
  "alive", "living", "censored", "no", "n", "false", "0", "lost to follow.?up", "ned", "awd",
  "no (event|relapse|recurrence|progression)", "(disease|event|progression|relapse).?free",
  "alive .*"
)

# A status has few labels: alive, dead, and perhaps other causes of death.
most_states <- 4

# The words in a column's name that say that it is a time or a status, and of which outcome. The
# `general` ones speak of survival as such.
outcome_words <- list(
  time = c("time", "t", "days", "months", "years", "weeks", "mo", "yrs", "futime", "survtime"),
  status = c(
    "status", "stat", "event", "e", "ind", "fustat", "censor", "censored", "cens", "censoring"
  ),
  general = c(
    "os", "overall", "survival", "surv", "vital", "death", "dead", "died", "deceased", "alive",
    "follow", "up", "followup", "fu", "last", "contact"
  ),
  specific = c(
    "pfs", "dfs", "rfs", "dss", "efs", "mfs", "dmfs", "pfi", "dfi", "ttp", "relapse", "recurrence",
    "progression", "metastasis", "disease", "free", "specific", "distant"
  ),
  idle = c("to", "of", "in", "ch1")
)

# For each entry, whether it tells of an event. NULL unless every label says so or the opposite.
read_status <- function(values) {
  labels <- distinct_labels(values)
  # cBioPortal writes the code before the words, as in "1:DECEASED".
  text <- sub("^([01]) ?:.*", "\\1", tolower(tidy_text(labels)))
  is_among <- function(words) grepl(paste0("^(", paste(words, collapse = "|"), ")$"), text)
  events <- is_among(event_words)
  if (length(labels) > 0 && all(events | is_among(censored_words))) events[match(values, labels)]
}

# A form, as in `column_forms()`. Surv() takes a factor for several states, and its first level for
# censoring even if that is "dead".
read_survival_states <- function(values) {
  if (attr(values, "type") != "mright") {
    return(NULL)
  }
  first <- attr(values, "inputAttributes")$event$levels[1] %||% "censored"
  status <- c(first, attr(values, "states"))[unclass(values)[, 2] + 1]
  status <- read_fillers(status)$values %||% status
  # Surv() itself reads the numbers 1 and 2 in this way.
  numbered <- setequal(stats::na.omit(status), 1:2)
  seen <- if (numbered) status == 2 else read_status(status)
  if (is.null(seen)) {
    return(list(fault = "survival whose status is unclear"))
  }
  list(values = survival::Surv(event_time(values), seen), note = status_note(status, seen))
}

status_note <- function(status, seen) {
  events <- unique(status[which(seen)])
  if (length(events) == 0) "no event" else paste(list_some(events, quote_text), "as the event")
}

read_negative_times <- function(values) {
  negative <- if (attr(values, "type") == "right") which(event_time(values) < 0)
  if (length(negative) > 0) {
    rows <- replace(seq_len(nrow(values)), negative, NA)
    list(values = take_rows(values, rows), note = missing_note("negative times", length(negative)))
  }
}

name_words <- function(name) {
  spaced <- gsub("([a-z]|OS|FS)([A-Z][a-z]|time)", "\\1 \\2", clean_text(name))
  setdiff(strsplit(tolower(spaced), "[^a-z0-9]+")[[1]], c("", outcome_words$idle))
}

# The `role` that a column's name and values give it, and in which `outcome`; or NULL. "OS" alone is
# a status in TCGA's tables, and a time in others.
outcome_role <- function(values, name) {
  words <- name_words(name)
  if (!all(words %in% unlist(outcome_words)) || !is.atomic(values) || !is.null(dim(values))) {
    return(NULL)
  }
  has <- lapply(outcome_words, function(known) any(words %in% known))
  named <- has$general | has$specific
  roles <- c(
    time = (has$time | named & !has$status) & are_durations(values),
    status = !has$time & (named | has$status) & may_be_status(values, named)
  )
  outcome <- paste(sort(intersect(words, outcome_words$specific)), collapse = " ")
  if (any(roles)) list(role = names(which(roles))[1], outcome = outcome, named = named)
}

# The time points of an experiment are few, and each is shared by many samples.
are_durations <- function(values) {
  known <- values[!is_blank(values)]
  count <- length(unique(known))
  count > clamp(length(known) / 2, most_states, most_numbered_classes) &&
    (is.numeric(known) || mean(is_number(tidy_text(known))) >= least_share_of_numbers)
}

# A bare "status" may also be that of cases and controls.
may_be_status <- function(values, named) {
  labels <- distinct_labels(values)
  few <- length(labels) %in% 2:most_states
  !is.null(read_status(values)) || few && (named || all(labels %in% 0:most_states))
}

# A `sheet` of `read_sheet()`, in which each time and its status have become one column of survival.
# Apart, the time would be tested as if none were censored, and the status as if all had been
# followed equally long.
join_outcomes <- function(sheet) {
  roles <- Filter(Negate(is.null), Map(outcome_role, sheet$columns, names(sheet$columns)))
  for (own in split(roles, vapply(roles, `[[`, "", "outcome"))) {
    is_time <- vapply(own, `[[`, "", "role") == "time"
    named <- vapply(own, `[[`, NA, "named")
    # Beside "OS.time", a bare "time" or "status" is something else.
    pick <- function(among) names(own)[among & (named | !any(named[among]))]
    if (all(is_time)) {
      sheet$lone_times <- c(sheet$lone_times, names(own)[named])
    } else if (any(is_time)) {
      sheet <- join_outcome(sheet, pick(is_time), pick(!is_time))
    }
  }
  sheet
}

join_outcome <- function(sheet, times, statuses) {
  seen <- agreed_status(sheet$columns[statuses])
  time <- if (!is.null(seen)) outcome_time(sheet$columns[times], seen)
  if (is.null(time) || !requireNamespace("survival", quietly = TRUE)) {
    sheet$faults[times] <- "times that may be censored"
    return(sheet)
  }
  name <- outcome_name(times[1], setdiff(names(sheet$columns), c(times, statuses)))
  outcome <- survival::Surv(time, seen)
  negative <- read_negative_times(outcome)
  sheet$notes <- c(sheet$notes, column_note(name, c(
    paste0(
      "Surv() of ", list_some(c(times, statuses[1]), quote_text), ", with ",
      status_note(sheet$columns[[statuses[1]]], seen)
    ),
    negative$note
  )))
  at <- match(times[1], names(sheet$columns))
  joined <- names(sheet$columns) %in% c(times, statuses)
  sheet$columns[[at]] <- negative$values %||% outcome
  names(sheet$columns)[at] <- name
  sheet$columns <- sheet$columns[!replace(joined, at, FALSE)]
  sheet
}

# NULL if the columns disagree. In one named "censored" or "alive", a 1 can mean either.
agreed_status <- function(columns) {
  has <- function(pattern, text) any(grepl(pattern, text, ignore.case = TRUE, useBytes = TRUE))
  seen <- unique(Map(columns, names(columns), f = function(values, name) {
    if (!has("cens|alive", name) || has("dead|deceased|died", values)) read_status(values)
  }))
  if (length(seen) == 1) seen[[1]]
}

# TCGA has one column of times for those who died, and another for those last seen alive.
outcome_time <- function(columns, seen) {
  times <- lapply(columns, function(values) suppressWarnings(as.double(tidy_text(values))))
  censored <- which(!seen)
  of_events <- vapply(times, function(time) length(censored) > 0 && all(is.na(time[censored])), NA)
  if (length(times) == 1 && !of_events) {
    times[[1]]
  } else if (length(times) == 2 && sum(of_events) == 1) {
    ifelse(seen, times[[which(of_events)]], times[[which(!of_events)]])
  }
}

# "OS" for "OS.time", and "survival" for a name that says no more than that.
outcome_name <- function(time, taken) {
  words <- intersect(name_words(time), c("os", outcome_words$specific))
  name <- paste(sub("^(os|.{1,2}fs|.{3})$", "\\U\\1", words, perl = TRUE), collapse = " ")
  utils::tail(make.unique(c(taken, if (nzchar(name)) name else "survival"), " "), 1)
}

column_note <- function(name, notes) {
  if (length(notes) > 0) paste0("Read ", quote_text(name), ": ", paste(notes, collapse = "; "), ".")
}
