# Matching by ID, once both sides are known to have IDs. `read-matching.R` says what a margin is.

has_ids <- function(margin) !is.null(margin$names) && !are_in_sequence(margin$names)

are_in_sequence <- function(labels) identical(labels, as.character(seq_along(labels)))

has_place_for_each <- function(margin, size) size %in% c(margin$total, length(margin$used))

places_by_position <- function(margin, count) {
  if (count == margin$total) margin$used else if (count == length(margin$used)) seq_len(count)
}

name_used <- function(margin, i) name_places(margin$noun, margin$names, margin$used[i])

# `spelt` is the margin's names as `ids` has them.
match_ids <- function(margin, ids, arg, refuse, partial, spelt = margin$names) {
  given <- margin$names[margin$used]
  own <- spelt[margin$used]
  check_overlap(margin, spelt, ids, arg, refuse, partial)
  inform_spellings(given, own, arg)
  if (identical(own, ids)) {
    return(seq_along(ids))
  }
  found <- match_in_turn(replace(margin, "names", list(spelt)), ids)
  repeated <- own %in% ids & own %in% c(own[duplicated(given)], ids[duplicated(ids)])
  # The samples of one patient all take that patient's entry.
  found[!repeated] <- ifelse(is.na(own) | own == given, found, match(own, ids))[!repeated]
  # Those that share a name can be told apart only by their order, so nothing may have moved.
  if (any(repeated) && (anyNA(found[repeated]) || is.unsorted(found, na.rm = TRUE))) {
    refuse(
      "{.arg {arg}} cannot be matched by name, because of the repeated
       {name_used(margin, which(repeated & !duplicated(own)))}.",
      i = "Give the {margin$noun}s in the order of the data, or make their names unique."
    )
  }
  found
}

check_overlap <- function(margin, spelt, ids, arg, refuse, partial) {
  absent <- which(!spelt[margin$used] %in% ids)
  if (length(absent) == 0) {
    return(invisible())
  }
  strangers <- which(!ids %in% spelt)
  # As many entries as places, yet other names: they were renamed, not left out.
  renamed <- length(strangers) > 0 && has_place_for_each(margin, length(ids))
  # That does not hold for features, of which two filters may keep equally many but different ones.
  renamed <- renamed && margin$noun != "variable"
  if (!partial || renamed) {
    refuse(
      "{.arg {arg}} lacks {name_used(margin, absent)}.",
      x = if (length(strangers) > 0) "It has the unknown {name_places('name', ids, strangers)}.",
      i = "Entries are matched by name where both sides have names."
    )
  }
  if (length(strangers) > 0) {
    inform(
      "{.arg {arg}} lacks {length(absent)} of the {length(margin$used)} {margin$noun}s that were
       fitted, and has {length(strangers)} that {?was/were} not.",
      "unmatched"
    )
  }
}

# The positions in `ids` of the places used. Those that share a name are matched in order, which is
# safe only if `ids` has as many of them as were used, were given, or were there before filtering.
match_in_turn <- function(margin, ids) {
  own <- margin$names[margin$used]
  key <- match(own, own)
  count <- function(among) tabulate(match(among, own), length(own))[key]
  given <- occurrence(margin$names)[margin$used]
  turn <- ifelse(count(ids) == count(margin$names), given, NA)
  turn <- ifelse(count(ids) == count(own), occurrence(own), turn)

  repeats <- margin$repeats
  kept <- match(paste(own, given), paste(repeats$name, occurrence(as.character(repeats$name))))
  filtered <- is.na(turn) & count(repeats$name) == count(margin$names)
  filtered <- which(filtered & count(ids) == as.integer(repeats$count)[kept])
  turn[filtered] <- repeats$turn[kept[filtered]]
  match(paste(key, turn), paste(match(ids, own), occurrence(ids)))
}

refuse_foreign <- function(margin, labels, where, arg, refuse) {
  refuse(
    "The {where} of {.arg {arg}} match none of the names of the data's {margin$noun}s.",
    x = "It has {quote_text(labels[1])}, where the data has {quote_text(margin$names[1])}.",
    i = "Correct them, or remove them to match by position."
  )
}
