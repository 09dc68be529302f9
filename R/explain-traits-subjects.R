# Several samples of one subject: the signs of them, and how each trait is then tested.

# A column of labels such as "P17" is taken for subjects, whatever its name, if it has this many.
# Stages and grades have fewer.
fewest_unnamed_subjects <- 10

# Other things that are numbered in that way.
numbered_groups <- paste(
  "batch|plate|run|lane|chip|slide|pool|site|cent(er|re)|hospital", "cluster|type|group|day|week",
  sep = "|"
)

# A trait that changes in only a few subjects, by a slip or at a second biopsy, would lose nearly
# all its information if it were tested within them. So it is not, if the subjects that can be set
# against one another are over this many times as many.
most_steady_to_changing <- 4

repeats_caution <- "Some subjects seem to have several samples, so p may be far too small."

# Each sign that samples are not independent, as its `text` and, if known, each sample's `subject`.
signs_of_repeats <- function(fit, sheet) {
  ids <- fitted_names(fit, "rows")
  remembered <- spread_fields(list(columns = as.list(fit[["sampleData"]])))$columns
  columns <- c(sheet$columns, remembered)
  columns <- columns[as.logical(Map(holds_subjects, columns, names(columns)))]
  signs <- c(
    Map(columns, names(columns), f = function(values, name) {
      list(text = paste("Column", quote_text(name), "has repeats."), subject = values)
    }),
    lapply(list(patient_of(ids), sheet$ids), function(subject) {
      list(text = "The samples' IDs name a patient more than once.", subject = subject)
    })
  )
  c(
    Filter(function(sign) has_repeats(sign$subject), signs),
    if ("replicates" %in% fit[["cautions"]]$kind) {
      list(list(text = "The fit found samples that are near copies of one another."))
    },
    lapply(Filter(is_subject_name, names(fit[["recipe"]][["terms"]])), function(name) {
      list(text = paste0("The fit was adjusted for ", quote_text(name), "."))
    })
  )
}

# The patient's part of a barcode of TCGA or TARGET. Other IDs stay whole.
patient_of <- function(ids) {
  sub("^((TCGA|TARGET)[-._][[:alnum:]]+[-._][[:alnum:]]+).*", "\\1", ids, useBytes = TRUE)
}

# Two values under such a name, as "case" and "control", are classes unless they are numbered.
holds_subjects <- function(values, name) {
  if (!is.atomic(values) || !is.null(dim(values))) {
    return(FALSE)
  }
  labels <- unique(filled_text(unique(values)))
  stems <- sub("[0-9]+$", "", patient_of(labels))
  numbered <- all(stems != labels) && length(unique(stems)) == 1 && grepl("[[:alpha:]]", stems[1])
  if (is_subject_name(name)) {
    return(length(labels) > 2 || numbered)
  }
  numbered && length(labels) >= fewest_unnamed_subjects &&
    !grepl(numbered_groups, paste(name, stems[1]), ignore.case = TRUE, useBytes = TRUE)
}

# Repeats do no harm to a trait that is known for only one sample of each subject.
caution_repeats <- function(trait, signs) {
  applies <- function(sign) is.null(sign$subject) || has_repeats(sign$subject[trait$known])
  if (any(vapply(signs, applies, NA))) trait$cautions <- c(trait$cautions, repeats_caution)
  trait
}

repeats_note <- function(signs) {
  if (length(signs) > 0) {
    paste(
      "The samples do not seem to be independent, so no evidence is called clear.", signs[[1]]$text,
      "Give each sample's patient, donor or animal as `subject`, or FALSE if each has its own."
    )
  }
}

# The trait, with whether it is tested `within` subjects. If not, a subject keeps only the samples
# that have its first value, and the others are counted as `changed`.
place_trait <- function(trait, design) {
  rows <- which(trait$known & design$known)
  subject <- design$subject[rows]
  codes <- value_codes(trait$values)[rows]
  changes <- varies_in_group(codes, subject)
  steady <- codes[!changes & !duplicated(subject)]
  contrasted <- length(steady) - max(0, tabulate(steady))
  changing <- length(unique(subject[changes]))
  trait$within <- changing > 0 && most_steady_to_changing * changing >= contrasted
  if (!trait$within) {
    later <- rows[codes != codes[match(subject, subject)]]
    trait$known[later] <- FALSE
    trait$changed <- length(later)
  }
  trait
}

placement_notes <- function(traits) {
  within <- which(vapply(traits, function(trait) isTRUE(trait$within), NA))
  changed <- which(vapply(traits, function(trait) isTRUE(trait$changed > 0), NA))
  c(
    if (length(within) > 0) {
      paste0("Tested within subjects: ", list_places(names(traits), within), ".")
    },
    if (length(changed) > 0) {
      paste0(
        "Tested between subjects, on the first value of the few in which it changes: ",
        list_places(names(traits), changed), "."
      )
    }
  )
}
