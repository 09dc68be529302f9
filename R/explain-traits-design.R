# What is to be tested, and how: the traits, and the design of covariates and subjects.

# Nearly every sheet has fewer, so that none is set aside without its name.
most_listed_traits <- 50

# What to do about each kind of column that cannot be tested as it is.
ways_out <- c(
  "different values for one sample" = "Keep one row for each sample, or make its rows agree.",
  "numbers in mixed units" = "Convert them to one unit, as plain numbers.",
  "numbers with an unclear comma" =
    "It may mark decimals or thousands: read the file with the `dec` that it uses.",
  "times that may be censored" =
    "Give each with its status, as `survival::Surv(time, event)`, with an event as TRUE or 1.",
  "survival whose status is unclear" =
    "Give `Surv()` a status that is logical, or 0 and 1, in place of a factor."
)

# The `usable` traits, by name; a table of those `set_aside`; the `design`; `notes` on what was
# done; and a note on `repeats` that the design does not allow for.
read_traits <- function(fit, traits, call, adjust = NULL, subject = NULL) {
  sheet <- given_sheet(fit, traits, "traits", call)
  design <- read_design(fit, adjust, subject, sheet, call)
  signs <- if (is.null(subject)) signs_of_repeats(fit, sheet)
  sheet$columns <- sheet$columns[!names(sheet$columns) %in% design$names]
  sheet <- join_outcomes(sheet)

  names <- names(sheet$columns)
  reasons <- sheet_reasons(sheet, fitted_names(fit, "rows"))
  usable <- lapply(rlang::set_names(names[!nzchar(reasons)]), function(name) {
    trait <- new_trait(name, sheet$columns[[name]], fit, name %in% sheet$lone_times)
    if (is.null(design$subject)) caution_repeats(trait, signs) else place_trait(trait, design)
  })
  doubted <- any(vapply(usable, function(trait) repeats_caution %in% trait$cautions, NA))
  list(
    usable = usable, design = design,
    set_aside = data.frame(trait = names[nzchar(reasons)], reason = reasons[nzchar(reasons)]),
    notes = unique(c(sheet$notes, design$notes, placement_notes(usable))),
    repeats = if (doubted) repeats_note(signs)
  )
}

# Why each column is not tested, or "".
sheet_reasons <- function(sheet, ids) {
  names <- names(sheet$columns)
  reasons <- as.character(Map(reason_to_set_aside, sheet$columns, names, list(ids)))
  reasons[names %in% sheet$matched_by & !nzchar(reasons)] <- "identifiers"
  faulty <- names %in% names(sheet$faults)
  replace(reasons, faulty, as.character(sheet$faults[names[faulty]]))
}

# The `covariates`, each a factor or numbers; each sample's `subject`; for which samples all of them
# are `known`; and the `names` of their columns, which are not tested as traits.
read_design <- function(fit, adjust, subject, sheet, call) {
  given <- Filter(Negate(is.null), list(adjust = adjust, subject = if (!isFALSE(subject)) subject))
  sheets <- Map(given, names(given), f = function(values, arg) {
    own <- given_sheet(fit, values, arg, call, sheet)
    # The IDs by which a sheet was matched are no covariate. But a lone column can be both.
    if (length(own$columns) > 1) own$columns <- own$columns[!names(own$columns) %in% own$matched_by]
    own
  })
  columns <- as.list(sheets$adjust$columns)
  covariates <- Map(columns, rlang::names2(columns), f = function(values, name) {
    as_covariate(values, name, sheets$adjust$faults, call)
  })
  subject <- if (!is.null(sheets$subject)) as_subject(sheets$subject, call)
  unknown <- Reduce(`|`, lapply(covariates, is.na), is.na(subject %||% integer(fit$n)))
  lost <- paste("Left out", count_of(sum(unknown), "sample"), "lacking a covariate or subject.")
  list(
    covariates = covariates, subject = subject, known = !unknown,
    names = c(names(covariates), names(sheets$subject$columns)),
    notes = c(sheets$adjust$notes, sheets$subject$notes, if (any(unknown)) lost)
  )
}

as_covariate <- function(values, name, faults, call) {
  if (inherits(values, c("Date", "POSIXt"))) values <- as.double(as.POSIXct(values))
  reason <- if (name %in% names(faults)) {
    faults[[name]]
  } else if (is_survival(values)) {
    "survival"
  } else {
    setdiff(reason_to_set_aside(values, name, NULL), c("", "constants", "too many classes"))
  }
  # Days of processing and patients are classes like any others, if they repeat.
  if (length(reason) > 0 && !(reason %in% c("dates", "identifiers") && has_repeats(values))) {
    abort(c(
      "{.arg adjust} cannot be allowed for: {quote_text(name)} holds {reason}.",
      i = c(ways_out, "Give numbers, or classes that several samples share.")[[
        match(reason, names(ways_out), length(ways_out) + 1)
      ]]
    ), "argument", call)
  }
  values <- if (identical(reason, "identifiers")) factor(values) else trait_values(values)
  if (is.ordered(values)) factor(values, ordered = FALSE) else values
}

as_subject <- function(sheet, call) {
  names <- names(sheet$columns)
  values <- if (length(names) == 1) sheet$columns[[1]]
  problem <- if (length(names) > 1) {
    "It has {name_places('column', names, seq_along(names))}."
  } else if (!is.atomic(values) || NCOL(values) > 1 || all(is_blank(values))) {
    "It has no labels."
  } else if (length(sheet$faults) > 0) {
    "It has {sheet$faults[[1]]}."
  }
  if (!is.null(problem)) {
    abort(
      c("{.arg subject} must give one patient, donor or animal for each sample.", x = problem),
      "argument", call
    )
  }
  replace(value_codes(values), is_blank(values), NA)
}

inform_traits <- function(traits, set_aside = traits$set_aside) {
  say <- function(heading, lines) {
    bullets <- rlang::set_names(sprintf("{lines[%d]}", seq_along(lines)), "*")
    if (length(lines) > 0) inform(c(heading, bullets), "traits")
  }
  say("How the sheet was read:", traits$notes)
  say("Not tested:", set_aside_lines(set_aside))
  if (!is.null(traits$repeats)) inform("{traits$repeats}", "repeats")
}

# Such as 'dates: "diagnosis" and "last seen"', for each reason.
set_aside_lines <- function(set_aside) {
  names <- split(set_aside$trait, factor(set_aside$reason, unique(set_aside$reason)))
  advice <- sub("[.]$", "", ways_out[names(names)])
  paste0(
    names(names), ": ", vapply(names, list_some, "", quote_text, most = most_listed_traits),
    ifelse(is.na(advice), "", paste0(". ", advice)),
    recycle0 = TRUE
  )
}
