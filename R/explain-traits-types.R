# What a column about the samples holds: classes, numbers, survival, or nothing to test.

# A table of more classes than this is too slow to test, and says little.
most_trait_classes <- 200

# Up to this many different numbers may be batches, doses or grades.
most_numbered_classes <- 10

# Text is taken for measurements if this share of its labels are numbers.
least_share_of_numbers <- 0.8

# So many entries show whether a column holds dates.
checked_dates <- 1000

# "" for a column that can be tested. `ids` are the samples' own.
reason_to_set_aside <- function(values, name, ids) {
  if (is_survival(values)) {
    return(survival_fault(values))
  }
  if (inherits(values, c("Date", "POSIXt"))) {
    return("dates")
  }
  if (!typeof(values) %in% c("logical", "integer", "double", "character") || NCOL(values) > 1) {
    return("neither numbers nor classes")
  }
  known <- values[!is_blank(values)]
  read <- trait_values(known)
  faults <- c(
    "no values" = all(is.na(read)),
    "constants" = length(unique(read[!is.na(read)])) == 1,
    "dates" = are_dates(known, name),
    "identifiers" = are_identifiers(known, read, name, ids),
    "too many classes" = nlevels(read) > most_trait_classes,
    "results of an earlier fit" = startsWith(name, "mfabiclust_")
  )
  c(names(which(faults)), "")[1]
}

survival_fault <- function(values) {
  if (attr(values, "type") != "right") {
    "survival that is not right-censored"
  } else if (!any(event_seen(trait_values(values)), na.rm = TRUE)) {
    "survival without events"
  } else {
    ""
  }
}

# Such as "5/21/1997", "1997-05-21 14:30", "21-May-97" or "May 21, 1997". Digits alone, as in
# 1997, 19970521 or a spreadsheet's count of days, are dates only if the column's name says so.
are_dates <- function(values, name) {
  month <- "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[.]?"
  year <- "(\\d{4}|\\d\\d)"
  forms <- c(
    "\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?", paste0("\\d\\d?[-/.]\\d\\d?[-/.]", year),
    paste0("\\d\\d?[-/. ]?", month, "[-/, ]*", year), paste0(month, "[- ](\\d\\d?,? )?", year),
    "(19|20)\\d\\d-[01]\\d",
    if (grepl("(^|[^[:alpha:]])(date|DATE)|Date", name, useBytes = TRUE)) "\\d{4,8}"
  )
  pattern <- paste0("^(", paste(forms, collapse = "|"), ")([T ].*)?$")
  text <- clean_text(thin(values, checked_dates))
  mean(grepl(pattern, text, ignore.case = TRUE, perl = TRUE)) > 1 / 2
}

# Measurements are mostly distinct too. So whole numbers need a name that says what they are, or to
# be the samples' IDs, or to be held as text and never repeated.
are_identifiers <- function(values, read, name, ids) {
  if (is.factor(read)) {
    return(nlevels(read) > 2 && are_mostly_distinct(values))
  }
  named <- is_id_name(name) | is_filled_in_name(name) | is_subject_name(name) |
    grepl("^barcode([._ ]?(no|number))?$", name, ignore.case = TRUE)
  labelling <- !anyDuplicated(values) && (is_text(values) || identical(id_labels(read), ids))
  are_counts(read) && (named || labelling)
}

# A factor for classes, an ordered one for grades, numbers, or survival; NA where unknown.
trait_values <- function(values) {
  if (is_survival(values)) {
    return(take_rows(values, replace(seq_len(nrow(values)), !is.finite(event_time(values)), NA)))
  }
  if (is_text(values) || is.logical(values)) {
    classes <- factor(values)
    classes <- factor(classes, levels(classes)[!is_blank(levels(classes))])
    return(if (holds_measurements(classes)) text_as_numbers(classes) else unname(classes))
  }
  numbers <- as.double(values)
  numbers[!is.finite(numbers)] <- NA
  if (are_class_numbers(numbers[!is.na(numbers)])) factor(numbers) else numbers
}

# Batches and sites are often numbered, and a test of trend would miss one in the middle.
are_class_numbers <- function(numbers) {
  count <- length(unique(numbers))
  count <= 2 || (count <= most_numbered_classes && are_codes(numbers))
}

# Public clinical tables hold ages as text, with entries such as "[Not Available]".
holds_measurements <- function(classes) {
  numbers <- is_number(clean_text(levels(classes)))
  !is.ordered(classes) && sum(numbers) > most_numbered_classes &&
    mean(numbers) >= least_share_of_numbers
}

text_as_numbers <- function(classes) {
  numbers <- suppressWarnings(as.numeric(clean_text(levels(classes))))[classes]
  replace(numbers, !is.finite(numbers), NA)
}
